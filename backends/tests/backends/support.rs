//! Solvers that are shell scripts, and small problems for them.

use std::sync::Arc;
use std::time::Duration;

use pctl_ast::Stop;
use pctl_backends::{Answer, Backend, BackendError, Query, Registry, Session};
use pctl_constraints::{Clauses, Constraints, Literal, Logic};

/// Long enough never to pass, so a fault that is not caught at once fails its test.
pub const AMPLE: Duration = Duration::from_secs(60);

/// The backend `mock`, with these lines in its table.
pub fn described(table: &str) -> Arc<dyn Backend> {
    let folder = tempfile::tempdir().unwrap();
    let file = folder.path().join("backends.toml");
    std::fs::write(&file, format!("[mock]\n{table}")).unwrap();
    Registry::load(Some(&file)).unwrap().get("mock").unwrap()
}

pub fn script(protocol: &str, text: &str) -> Arc<dyn Backend> {
    described(&format!(
        "protocol = '{protocol}'\ncommand = 'sh'\nargs = ['-c', '''\n{text}\n''', 'sh']"
    ))
}

/// A session that holds `1 | 2` and `!1 | 3`.
pub fn session(backend: &dyn Backend, timeout: Duration) -> Box<dyn Session> {
    let mut clauses = Clauses::default();
    let [a, b, c] = [(); 3].map(|()| clauses.new_variable());
    clauses.add([a, b]);
    clauses.add([!a, c]);
    let stop = Stop::new().child(Some(timeout));
    let mut session = backend.start(Logic::Propositional, &stop).unwrap();
    session.add(&Constraints::Clauses(clauses)).unwrap();
    session
}

pub fn check(session: &mut dyn Session, assumptions: &[Literal]) -> Result<Answer, BackendError> {
    let mut query = Query::default();
    query.assumptions = assumptions.to_vec();
    session.check(&query)
}

/// Both verdicts, under assumptions that must not outlast their check.
#[track_caller]
pub fn assert_works(backend: &dyn Backend, what: &str) {
    let mut session = session(backend, AMPLE);
    let [a, b, c] = [1, 2, 3].map(Literal::positive);
    for _ in 0..2 {
        assert_eq!(check(&mut *session, &[a, !c]), Ok(Answer::Unsat), "{what}");
        let answer = check(&mut *session, &[!b]);
        let is_right = matches!(&answer, Ok(Answer::Sat(it)) if it.holds(a) && it.holds(c));
        assert!(is_right, "{what}: {answer:?}");
    }
    assert_eq!(backend.self_test(), Ok(()), "{what}");
}
