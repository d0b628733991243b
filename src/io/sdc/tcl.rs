//! The syntax of Tcl: commands of words, with variables and commands inside them.

use std::iter::Peekable;
use std::str::Chars;

pub const MAX_DEPTH: usize = 32;

pub struct Command {
    pub line: usize,
    /// At least one.
    pub words: Vec<Word>,
}

pub struct Word(pub Vec<Part>);

pub enum Part {
    Text(String),
    Variable(String),
    Command(Command),
}

pub struct Fault {
    pub line: usize,
    pub cause: &'static str,
}

impl Word {
    /// `None` if it needs a variable or a command.
    pub fn literal(&self) -> Option<&str> {
        if let [Part::Text(text)] = &self.0[..] { Some(text) } else { None }
    }

    fn push(&mut self, letter: char) {
        match self.0.last_mut() {
            Some(Part::Text(text)) => text.push(letter),
            _ => self.0.push(Part::Text(letter.into())),
        }
    }
}

struct Parser<'a> {
    rest: Peekable<Chars<'a>>,
    line: usize,
    /// The brackets that are open.
    depth: usize,
}

pub fn parse(text: &str) -> Result<Vec<Command>, Fault> {
    let mut parser = Parser { rest: text.chars().peekable(), line: 1, depth: 0 };
    let mut commands = Vec::new();
    while parser.rest.peek().is_some() {
        commands.extend(parser.command()?);
        parser.take();
    }
    Ok(commands)
}

/// Text as if it stood in quotes, which is how `expr` takes what stands in braces.
pub fn parse_quoted(text: &str) -> Result<Word, Fault> {
    Parser { rest: text.chars().peekable(), line: 1, depth: 0 }.parts(|_| false)
}

impl Parser<'_> {
    fn take(&mut self) -> Option<char> {
        let letter = self.rest.next();
        self.line += usize::from(letter == Some('\n'));
        letter
    }

    /// Takes a backslash with the end of its line, if those come next.
    fn goes_on(&mut self) -> bool {
        let mut ahead = self.rest.clone();
        let is_found = ahead.next() == Some('\\') && ahead.find(|letter| !" \t\r".contains(*letter)) == Some('\n');
        if is_found {
            self.rest = ahead;
            self.line += 1;
        }
        is_found
    }

    fn ends_command(&self, letter: char) -> bool {
        if self.depth > 0 { letter == ']' } else { letter == '\n' || letter == ';' }
    }

    /// It stops before the letter that ends the command. `None` for a blank line or a comment.
    fn command(&mut self) -> Result<Option<Command>, Fault> {
        let mut command = Command { line: self.line, words: Vec::new() };
        while let Some(&letter) = self.rest.peek() {
            if self.ends_command(letter) {
                break;
            } else if letter.is_whitespace() {
                self.take();
            } else if letter == '#' && command.words.is_empty() {
                while self.goes_on() || self.rest.next_if(|&letter| letter != '\n').is_some() {}
            } else if !self.goes_on() {
                command.words.push(self.word()?);
            }
        }
        Ok(Some(command).filter(|command| !command.words.is_empty()))
    }

    fn word(&mut self) -> Result<Word, Fault> {
        let line = self.line;
        if self.rest.next_if_eq(&'{').is_some() {
            return Ok(Word(vec![Part::Text(self.braced()?)]));
        }
        if self.rest.next_if_eq(&'"').is_some() {
            let word = self.parts(|letter| letter == '"')?;
            return self.take().map(|_| word).ok_or(Fault { line, cause: "a quote is not closed" });
        }
        let ends = if self.depth > 0 { ']' } else { ';' };
        self.parts(|letter| letter.is_whitespace() || letter == ends)
    }

    /// After the opening brace.
    fn braced(&mut self) -> Result<String, Fault> {
        let unclosed = Fault { line: self.line, cause: "a brace is not closed" };
        let mut text = String::new();
        let mut open = 1;
        loop {
            let Some(letter) = self.goes_on().then_some(' ').or_else(|| self.take()) else { return Err(unclosed) };
            open += i32::from(letter == '{') - i32::from(letter == '}');
            if open == 0 {
                return Ok(text);
            }
            text.push(letter);
        }
    }

    fn parts(&mut self, ends: impl Fn(char) -> bool) -> Result<Word, Fault> {
        let mut word = Word(Vec::new());
        while self.rest.peek().is_some_and(|&letter| !ends(letter)) {
            if self.goes_on() {
                if ends(' ') {
                    break;
                }
                word.push(' ');
                continue;
            }
            match self.take() {
                Some('\\') => word.push(self.take().unwrap_or('\\')),
                Some('$') => word.0.push(Part::Variable(self.variable()?)),
                Some('[') => self.bracketed(&mut word)?,
                letter => word.push(letter.unwrap_or_default()),
            }
        }
        Ok(word)
    }

    fn variable(&mut self) -> Result<String, Fault> {
        if self.rest.next_if_eq(&'{').is_some() {
            return self.braced();
        }
        Ok(std::iter::from_fn(|| self.rest.next_if(|&letter| letter.is_alphanumeric() || "_:".contains(letter)))
            .collect())
    }

    /// After the opening bracket. Timing tools take `[3]` and `[*]` as part of a name.
    fn bracketed(&mut self, word: &mut Word) -> Result<(), Fault> {
        let line = self.line;
        self.depth += 1;
        if self.depth > MAX_DEPTH {
            return Err(Fault { line, cause: "the brackets are nested too deeply" });
        }
        let command = self.command()?;
        self.depth -= 1;
        self.take().ok_or(Fault { line, cause: "a bracket is not closed" })?;
        let command = command.ok_or(Fault { line, cause: "the brackets hold no command" })?;
        let is_index = |text: &&str| text.chars().all(|letter| letter.is_ascii_digit() || "*?".contains(letter));
        match command.words[0].literal().filter(|_| command.words.len() == 1).filter(is_index) {
            Some(index) => format!("[{index}]").chars().for_each(|letter| word.push(letter)),
            None => word.0.push(Part::Command(command)),
        }
        Ok(())
    }
}
