//! From text to a [`Program`]. Nothing here knows what a name means.

mod expression;
mod lexer;
mod lookahead;
mod model;
mod operator;
mod parser;
mod path;
mod program;
mod recovery;
mod renaming;
mod statement;
mod unsupported;

use std::ops::Range;

pub(crate) use lexer::{label_name, on_one_line, quoted, without_spaces};
pub(crate) use program::*;
pub(crate) use unsupported::Unsupported;

use crate::limits::MAX_NESTING;
use parser::Parser;

/// Nesting that fits on the stack of any thread.
const SHALLOW_NESTING: usize = 64;

/// Several times the stack that one level of nesting takes in an unoptimised build.
const STACK_BYTES_PER_LEVEL: usize = 12 << 10;

/// Where the parts of a text lie.
pub(crate) struct Layout {
    pub file_end: usize,
    pub queries: Vec<Range<usize>>,
    pub model_start: Option<usize>,
}

/// Parses a property file, further queries and a PRISM model. The rare deep text is parsed again,
/// on a thread with a large stack.
///
/// It fails, with all errors so far, only if it cannot go on. Others are in [`Program::faults`].
pub(crate) fn parse<'a>(text: &'a str, layout: &Layout) -> Result<Program<'a>, Vec<Fault>> {
    let properties = &text[..layout.file_end];
    let run = |parser: &mut _| {
        Parser::file(parser)?;
        for bytes in &layout.queries {
            Parser::query(parser, &text[..bytes.end], bytes.start)?;
        }
        (layout.model_start).map_or(Ok(()), |start| Parser::model(parser, text, start))
    };
    let mut shallow = Parser::new(properties, SHALLOW_NESTING);
    match run(&mut shallow) {
        Ok(()) => return Ok(shallow.program),
        Err(fault) if shallow.depth <= SHALLOW_NESTING => {
            return Err(shallow.program.faults_and(fault));
        }
        Err(_) => drop(shallow),
    }
    std::thread::scope(|scope| {
        let thread = std::thread::Builder::new().stack_size(MAX_NESTING * STACK_BYTES_PER_LEVEL);
        let parsing = thread.spawn_scoped(scope, || {
            let mut deep = Parser::new(properties, MAX_NESTING);
            match run(&mut deep) {
                Ok(()) => Ok(deep.program),
                Err(fault) => Err(deep.program.faults_and(fault)),
            }
        });
        let parsing = parsing.map_err(|error| {
            let message = format!("no memory for a formula nested so deeply: {error}");
            vec![Fault::new(Span::default(), message)]
        })?;
        (parsing.join()).unwrap_or_else(|panic| std::panic::resume_unwind(panic))
    })
}
