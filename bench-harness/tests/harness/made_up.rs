//! Made-up results, for the tests of reports.

use indexmap::IndexMap;
use pctl_bench_harness::{Report, Table};

use crate::support::table;

const DEFAULTS: &str = "family=f;parameters=n=1;bound=2;encoding=lazy;backend=cadical;chain=;\
    backend_version=1;question=;repeat=1;status=sat;verdict=correct;reason=;wall_s=1;cpu_s=;\
    crowded_s=;peak_memory_mib=;work=;threads_used=1;timeout_s=60;version=0.1.0;build=;label=;date=;\
    name=;backend_command=;solver_calls=;cpu_limit_s=;processor=;threads=;minimum=";

/// The columns of a run that met the time limit.
pub const TIMED_OUT: &str = "status=unknown;verdict=unknown;reason=timeout";

/// A table from rows such as `label=old;wall_s=2`, which name the columns that are not as usual.
pub fn results(rows: impl IntoIterator<Item = impl AsRef<str>>) -> Table {
    fn columns(text: &str) -> IndexMap<&str, &str> {
        text.split(';')
            .filter_map(|it| it.split_once('='))
            .collect()
    }
    let mut writer = csv::Writer::from_writer(Vec::new());
    writer.write_record(columns(DEFAULTS).keys()).unwrap();
    for row in rows {
        let row = format!("{DEFAULTS};{}", row.as_ref());
        writer.write_record(columns(&row).values()).unwrap();
    }
    table(&String::from_utf8(writer.into_inner().unwrap()).unwrap())
}

pub fn markdown(table: &Table) -> String {
    Report::new(table).unwrap().to_markdown()
}
