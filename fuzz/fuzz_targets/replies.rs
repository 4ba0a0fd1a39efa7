//! Any bytes as a solver's output. How they are cut into reads makes no difference.

#![no_main]

// The module stands alone, and taking it directly saves compiling CaDiCaL.
#[path = "../../backends/src/process/reply.rs"]
mod reply;

use reply::{Reply, ReplyParser};

libfuzzer_sys::fuzz_target!(|bytes: &[u8]| {
    let whole = ReplyParser::default().feed(bytes);
    let mut parser = ReplyParser::default();
    let reads = bytes.chunks(1 + bytes.len() % 7);
    assert_eq!(
        reads.flat_map(|read| parser.feed(read)).collect::<Vec<_>>(),
        whole
    );
    let printed = |word: &[u8]| bytes.windows(word.len()).any(|window| window == word);
    for reply in whole {
        assert!(!reply.is_unsupported() || printed(b"unsupported"));
        match reply {
            Reply::Sat => assert!(printed(b"sat")),
            Reply::Unsat => assert!(printed(b"unsat")),
            Reply::Info(text) | Reply::Error(text) | Reply::Other(text) => {
                assert!(!text.contains(char::is_control));
            }
            _ => {}
        }
    }
});
