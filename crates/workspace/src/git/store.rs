//! Reads objects through `git cat-file --batch`, with one process for any number of files.

use std::io::{self, BufRead, BufReader, Read, Write};
use std::process::{Child, ChildStdout, Stdio};

use super::Git;

pub struct ObjectStore {
    git: Child,
    replies: BufReader<ChildStdout>,
}

pub enum Reply {
    Blob(Vec<u8>),
    Tree { id: String, entries: Vec<TreeEntry> },
    Missing,
    BrokenLink,
}

pub struct TreeEntry {
    pub kind: EntryKind,
    pub name: Vec<u8>,
    pub id: String,
}

#[derive(PartialEq)]
pub enum EntryKind {
    File,
    Folder,
    Link,
    Submodule,
}

impl ObjectStore {
    pub fn open(git: &Git) -> io::Result<Self> {
        let mut git = git
            .command(&["cat-file", "--batch", "--follow-symlinks"])
            .stdin(Stdio::piped())
            .stdout(Stdio::piped())
            .stderr(Stdio::piped())
            .spawn()?;
        let replies = BufReader::new(git.stdout.take().ok_or(io::ErrorKind::BrokenPipe)?);
        Ok(Self { git, replies })
    }

    /// Fetches the object `name`, which is anything that `git rev-parse` understands, on one line.
    pub fn fetch(&mut self, name: &str) -> io::Result<Reply> {
        self.request(name).map_err(|error| self.error_message().map_or(error, io::Error::other))
    }

    fn request(&mut self, name: &str) -> io::Result<Reply> {
        self.git
            .stdin
            .as_mut()
            .ok_or(io::ErrorKind::BrokenPipe)?
            .write_all(format!("{name}\n").as_bytes())?;
        let mut header = String::new();
        self.replies.read_line(&mut header)?;
        match header.split_whitespace().collect::<Vec<_>>()[..] {
            [.., "missing" | "ambiguous"] => Ok(Reply::Missing),
            ["symlink" | "dangling" | "loop", size] => self.body(size).map(|_| Reply::BrokenLink),
            [_, "blob", size] => self.body(size).map(Reply::Blob),
            [id, "tree", size] => {
                let entries =
                    tree_entries(&self.body(size)?, id.len() / 2).ok_or(io::ErrorKind::InvalidData)?;
                Ok(Reply::Tree { id: id.to_owned(), entries })
            }
            [_, "submodule"] => Ok(Reply::Missing),
            [.., size] => self.body(size).map(|_| Reply::Missing),
            [] => Err(io::ErrorKind::UnexpectedEof.into()),
        }
    }

    fn body(&mut self, size: &str) -> io::Result<Vec<u8>> {
        let mut body = vec![0; size.parse().map_err(|_| io::ErrorKind::InvalidData)?];
        self.replies.read_exact(&mut body)?;
        self.replies.skip_until(b'\n')?;
        Ok(body)
    }

    /// Stops git, and returns its error message if it printed one.
    fn error_message(&mut self) -> Option<String> {
        // Git's stderr closes only when git exits. If git has failed, it has already printed the reason.
        self.git.kill().ok()?;
        let text = io::read_to_string(self.git.stderr.take()?).ok()?;
        text.lines().next().map(|line| line.trim_start_matches("fatal: ").to_owned())
    }
}

impl Drop for ObjectStore {
    fn drop(&mut self) {
        // Waiting closes git's stdin, which makes it exit. All replies have been read by then.
        let _ = self.git.wait();
    }
}

/// Parses a tree object, which is a series of `MODE NAME\0ID` with the id in binary.
fn tree_entries(mut tree: &[u8], id_length: usize) -> Option<Vec<TreeEntry>> {
    let mut entries = Vec::new();
    while !tree.is_empty() {
        let mode = take_until(&mut tree, b' ')?;
        let name = take_until(&mut tree, 0)?.to_vec();
        let id = hex::encode(tree.split_off(..id_length)?);
        let kind = match mode {
            b"40000" | b"040000" => EntryKind::Folder,
            b"120000" => EntryKind::Link,
            b"160000" => EntryKind::Submodule,
            _ => EntryKind::File,
        };
        entries.push(TreeEntry { kind, name, id });
    }
    Some(entries)
}

fn take_until<'a>(bytes: &mut &'a [u8], end: u8) -> Option<&'a [u8]> {
    let taken = bytes.split_off(..bytes.iter().position(|&byte| byte == end)?)?;
    bytes.split_off_first();
    Some(taken)
}
