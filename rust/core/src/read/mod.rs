//! Reading Newick and NEXUS, piece by piece.
//!
//! One lexer serves both formats. The Newick grammar gives a draft, which is then
//! checked as a tree or as a network.

mod draft;
mod encoding;
mod error;
mod lexer;
mod newick;
mod nexus;
mod support;

pub(crate) use draft::{Draft, Tag};
pub(crate) use encoding::decode;
pub(crate) use error::Fault;
pub use error::ParseError;

use error::Place;
use lexer::Lexer;
use nexus::Nexus;

use crate::{Error, Result, Tree, memory};

/// Reads trees from bytes that arrive in pieces, and holds little more than one tree's text.
///
/// ```
/// let mut reader = triquart::read::Reader::default();
/// reader.feed(b"(ash,birch); (ash,")?;
/// assert!(reader.next_tree()?.is_some());
/// assert!(reader.next_tree()?.is_none());
/// reader.feed(b"elm)")?;
/// reader.finish();
/// assert_eq!(reader.next_tree()?, Some("(ash,elm);".parse()?));
/// # Ok::<(), triquart::Error>(())
/// ```
#[derive(Debug, Default)]
pub struct Reader {
    buffer: Vec<u8>,
    /// How much of the buffer has been read.
    used: usize,
    /// Where in the input the buffer starts.
    origin: Place,
    /// After a try that ran out of text, wait for this much, so that all tries take linear time.
    awaited: usize,
    finished: bool,
    nexus: Option<Nexus>,
    trees_read: usize,
}

impl Reader {
    /// Adds the next bytes of the input.
    pub fn feed(&mut self, bytes: &[u8]) -> Result<()> {
        self.origin.advance(&self.buffer[..self.used]);
        self.buffer.drain(..std::mem::take(&mut self.used));
        if self.buffer.try_reserve(bytes.len()).is_err() {
            return Err(Error::TooLarge("the text of one tree does not fit in memory".into()));
        }
        self.buffer.extend_from_slice(bytes);
        // Small trees pass unchecked one by one, so check for them together.
        memory::require(16 * bytes.len().min(1 << 22) as u128, "reading more trees")
    }

    /// Says that the input has ended.
    pub fn finish(&mut self) {
        self.finished = true;
    }

    /// How many bytes wait to be read.
    pub fn unread(&self) -> usize {
        self.buffer.len() - self.used
    }

    /// The next tree, or `None` when more input is needed or all has been read.
    pub fn next_tree(&mut self) -> Result<Option<Tree>> {
        self.next_with(Draft::into_tree)
    }

    /// The next description, made into whatever `build` makes of it.
    pub(crate) fn next_with<T>(
        &mut self,
        build: impl Fn(Draft) -> std::result::Result<T, Fault>,
    ) -> Result<Option<T>> {
        while self.has_enough() {
            let mut lexer = Lexer::new(&self.buffer, self.used);
            let mut title = String::new();
            let outcome = match &mut self.nexus {
                Some(nexus) => nexus.command(&mut lexer, &mut title, self.finished),
                None => newick::statement(&mut lexer, self.trees_read == 0),
            };
            if lexer.ran_out() && !self.finished {
                self.awaited = 2 * (self.buffer.len() - self.used);
                break;
            }
            let (end, number) = (lexer.position(), self.trees_read + 1);
            let in_tree = self.nexus.is_none() || !title.is_empty();
            let locate = |fault: Fault| {
                fault.located(self.origin, &self.buffer, in_tree.then_some((number, &title)))
            };
            let built = match outcome.map_err(locate)? {
                Statement::Draft(draft) => Some(build(*draft).map_err(locate)?),
                Statement::NexusHeader => {
                    self.nexus = Some(Nexus::default());
                    None
                }
                Statement::Other => None,
            };
            (self.used, self.awaited) = (end, 0);
            if built.is_some() {
                self.trees_read = number;
                return Ok(built);
            }
        }
        Ok(None)
    }

    /// Whether the unread text may hold a whole statement.
    fn has_enough(&mut self) -> bool {
        let unread = &self.buffer[self.used..];
        if self.finished || unread.len() < self.awaited {
            return self.finished && !unread.is_empty();
        }
        let may_end = memchr::memchr(b';', unread).is_some();
        // Text that is no tree at all should be refused early, not after gigabytes.
        let worth_a_look = self.awaited == 0 && (1 << 12..=1 << 16).contains(&unread.len());
        if !may_end && !worth_a_look {
            self.awaited = unread.len() + unread.len() / 4;
        }
        may_end || worth_a_look
    }
}

/// What the text up to the next semicolon held.
enum Statement {
    Draft(Box<Draft>),
    NexusHeader,
    Other,
}

/// Every tree in `text`.
///
/// ```
/// let text = "#NEXUS begin trees; translate 1 ash, 2 elm; tree one = (1,2); end;";
/// assert_eq!(triquart::read::trees(text.as_bytes())?, ["(ash,elm);".parse()?]);
/// # Ok::<(), triquart::Error>(())
/// ```
pub fn trees(text: &[u8]) -> Result<Vec<Tree>> {
    all(text, Reader::next_tree)
}

/// Everything that `next` finds in `text`.
pub(crate) fn all<T>(text: &[u8], next: fn(&mut Reader) -> Result<Option<T>>) -> Result<Vec<T>> {
    let mut reader = Reader::default();
    reader.feed(text)?;
    reader.finish();
    std::iter::from_fn(|| next(&mut reader).transpose()).collect()
}

impl std::str::FromStr for Tree {
    type Err = Error;

    fn from_str(text: &str) -> Result<Tree> {
        let found = <[Tree; 1]>::try_from(trees(text.as_bytes())?);
        let wrong = |found: Vec<Tree>| format!("expected one tree, and found {}", found.len());
        found.map(|[tree]| tree).map_err(|found| Error::Invalid(wrong(found)))
    }
}
