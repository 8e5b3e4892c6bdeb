//! The linker's map: which input each stretch of an executable came from.

use chad_ir::{FuncId, Id};

/// A stretch that starts at a symbol, or at an input section that has none there.
pub struct Piece<'m> {
    pub address: u64,
    pub size: u64,
    /// An object's path, `ARCHIVE(MEMBER)`, or a word of the linker's for what it made itself.
    pub input: &'m str,
    /// The symbol as its object spells it, or else the input section.
    pub label: &'m str,
    is_macho: bool,
}

impl<'m> Piece<'m> {
    /// The label as C would spell it.
    pub fn name(&self) -> &'m str {
        self.label.strip_prefix('_').filter(|_| self.is_macho).unwrap_or(self.label)
    }

    /// The function that it is the code of.
    pub fn function(&self) -> Option<FuncId> {
        self.numbered(&["js.", "entry."])
    }

    pub fn numbered(&self, prefixes: &[&str]) -> Option<FuncId> {
        let rest = prefixes.iter().find_map(|prefix| self.name().strip_prefix(prefix))?;
        Some(FuncId::from_index(rest.rsplit('.').next()?.parse().ok()?))
    }

    /// The path of its file, and its member if that is an archive.
    pub fn path_and_member(&self) -> (&'m str, Option<&'m str>) {
        let split = self.input.strip_suffix(')').and_then(|inner| inner.rsplit_once('('));
        split.map_or((self.input, None), |(path, member)| (path, Some(member)))
    }
}

/// A label that an assembler made for its own use.
pub fn is_temporary(symbol: &str) -> bool {
    symbol.is_empty() || [".L", "$", "ltmp"].iter().any(|prefix| symbol.starts_with(prefix))
}

fn hexadecimal(word: &str) -> Option<u64> {
    u64::from_str_radix(word.trim().trim_start_matches("0x"), 16).ok()
}

pub fn parse(map: &str) -> Vec<Piece<'_>> {
    let mut pieces = if map.starts_with("# Path") { parse_macho(map) } else { parse_elf(map) };
    pieces.retain(|piece| piece.size > 0 && piece.address > 0);
    pieces
}

/// Each line has an address, a load address, a size, an alignment, and a name that is indented by what it is.
fn parse_elf(map: &str) -> Vec<Piece<'_>> {
    let mut pieces: Vec<Piece> = Vec::new();
    for line in map.lines().skip(1) {
        let mut rest = line;
        let [address, _, size, _] = [(); 4].map(|()| {
            let word;
            (word, rest) = rest.trim_start().split_once(' ').unwrap_or_default();
            hexadecimal(word)
        });
        let (Some(address), Some(size), name) = (address, size, rest.trim_start()) else { continue };
        match (rest.len() - name.len(), pieces.last_mut()) {
            (8, _) => {
                let (input, section) = name.rsplit_once(":(").unwrap_or(("", name));
                pieces.push(Piece { address, size, input, label: section.trim_end_matches(')'), is_macho: false });
            }
            (16, Some(last)) if !is_temporary(name) && (last.address..last.address + last.size).contains(&address) => {
                let size = last.address + last.size - address;
                last.size -= size;
                let input = last.input;
                pieces.push(Piece { address, size, input, label: name, is_macho: false });
            }
            _ => {}
        }
    }
    pieces
}

/// A list of inputs by number, and then each symbol's address, size, input and name.
fn parse_macho(map: &str) -> Vec<Piece<'_>> {
    let part = |heading: &str| map.split_once(heading).unwrap_or_default().1.lines().skip(1);
    let numbered = |text| str::strip_prefix(text, '[')?.split_once("] ");
    let inputs: Vec<&str> = part("# Object files:").map_while(numbered).map(|(_, path)| path).collect();
    let piece = |line| {
        let mut columns = str::splitn(line, 3, '\t');
        let (address, size) = (hexadecimal(columns.next()?)?, hexadecimal(columns.next()?)?);
        let (index, label) = numbered(columns.next()?)?;
        Some(Piece { address, size, input: inputs.get(index.trim().parse::<usize>().ok()?)?, label, is_macho: true })
    };
    let lines = part("# Symbols:").take_while(|line| !line.starts_with("# Dead"));
    let mut pieces: Vec<Piece> = lines.filter_map(piece).collect();
    // The assembler labels the start of each section, and either name for that place may get its size.
    pieces.dedup_by(|later, earlier| {
        let is_same = (later.address, later.input) == (earlier.address, earlier.input);
        if is_same {
            earlier.size += later.size;
            earlier.label = if is_temporary(earlier.label) { later.label } else { earlier.label };
        }
        is_same
    });
    pieces
}
