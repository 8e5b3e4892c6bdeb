//! Seeded damage to good files: each reader gives a result or an error, and never panics or hangs.
//!
//! `CHAD_FUZZ_ROUNDS` makes the run longer.

use chad_inspect::{assets, bitcode, size, symbols};

struct Random(u64);

impl Random {
    fn below(&mut self, limit: usize) -> usize {
        self.0 = self.0.wrapping_mul(6364136223846793005).wrapping_add(1442695040888963407);
        (self.0 >> 33) as usize % limit
    }

    fn bytes(&mut self, most: usize) -> Vec<u8> {
        (0..self.below(most + 1)).map(|_| self.below(256) as u8).collect()
    }

    fn damaged(&mut self, good: &[u8]) -> Vec<u8> {
        let mut bytes = good.to_vec();
        for _ in 0..1 + self.below(3) {
            let at = self.below(bytes.len());
            match self.below(8) {
                0 => bytes.truncate(at + 1),
                1 | 2 => bytes[at & !7..].iter_mut().take(8).for_each(|byte| *byte = 0xff),
                3 | 4 => bytes[at] = self.below(256) as u8,
                _ => bytes[at] ^= 1 << self.below(8),
            }
        }
        bytes
    }
}

fn for_each_seed(check: impl Fn(&mut Random)) {
    for seed in 0..std::env::var("CHAD_FUZZ_ROUNDS").map_or(300, |rounds| rounds.parse().unwrap()) {
        let passed = std::panic::catch_unwind(std::panic::AssertUnwindSafe(|| check(&mut Random(seed))));
        assert!(passed.is_ok(), "with seed {seed}");
    }
}

fn words(words: &[usize]) -> Vec<u8> {
    words.iter().flat_map(|&word| (word as u64).to_le_bytes()).collect()
}

/// An ELF file that is one segment at address zero, with the record of a program that has these assets and one function.
fn executable(files: &[(String, Vec<u8>)]) -> Vec<u8> {
    let mut file = vec![0; 64 + 56];
    let mut add = |bytes: &[u8]| {
        file.resize(file.len().next_multiple_of(8), 0);
        file.extend(bytes);
        [file.len() - bytes.len(), bytes.len()]
    };
    let entries: Vec<usize> =
        files.iter().flat_map(|(key, bytes)| [add(key.as_bytes()), add(bytes)].concat()).collect();
    let table = add(&words(&entries))[0];
    // Texts at 1 and 3, a function at 4, a site at 11 and rows at 15.
    let [trace, trace_length] = add(&[0, 1, b'f', 0, 1, 3, 1, 0, 9, 7, 1, 4, 7, 1, 0, 1, 0, 11]);
    let code = add(&words(&[64, 15 << 32 | 8]))[0];
    let record = add(&words(&[0, 0, 0, 0, 0, table, files.len(), code, 1, trace, trace_length, 0]));
    let names = add(format!("\0{}\0", chad_ir::RECORD_SECTION).as_bytes());
    let section = |kind: usize, [start, size]: [usize; 2]| words(&[kind, 0, start, start, size, 0, 1, 0]);
    let [sections, _] = add(&[vec![0; 64], section(1 << 32 | 1, record), section(3 << 32, names)].concat());
    let header = [0x0001_0102_464c_457f, 0, 1 << 32 | 62 << 16 | 2, 0, 64, sections, 56 << 48 | 64 << 32];
    let counts = 2 << 48 | 3 << 32 | 64 << 16 | 1;
    let start = words(&[&header[..], &[counts, 1, 0, 0, 0, sections, sections, 8]].concat());
    file[..start.len()].copy_from_slice(&start);
    file
}

#[test]
fn asset_tables_are_read_back_and_survive_damage() {
    for_each_seed(|random| {
        let files: Vec<_> = (0..random.below(5)).map(|index| (format!("é/{index}"), random.bytes(20))).collect();
        let good = executable(&files);
        let read: Vec<_> = assets::read(&good).unwrap().into_iter().map(|it| (it.name, it.bytes.to_vec())).collect();
        assert_eq!(read, files);
        let listed = symbols::read(&good, Default::default()).unwrap();
        assert_eq!(symbols::text("", &listed, Default::default()), "0000000000000040 t f  f:7\n");
        for _ in 0..20 {
            let bytes = random.damaged(&good);
            _ = (size::read(&bytes), symbols::read(&bytes, Default::default()));
            for path in assets::read(&bytes).iter().flatten().filter_map(|asset| asset.relative_path().ok()) {
                assert!(path.components().all(|part| matches!(part, std::path::Component::Normal(_))), "{path:?}");
            }
        }
    });
}

#[derive(Default)]
struct Stream {
    bits: Vec<bool>,
    blocks: u64,
    /// Each one's code and operands.
    records: Vec<Vec<u64>>,
}

impl Stream {
    fn fixed(&mut self, value: u64, width: u32) {
        self.bits.extend((0..width).map(|bit| value >> bit & 1 == 1));
    }

    fn variable(&mut self, value: u64, width: u32) {
        let (low, rest) = (value & ((1 << (width - 1)) - 1), value >> (width - 1));
        self.fixed(low | u64::from(rest != 0) << (width - 1), width);
        if rest != 0 {
            self.variable(rest, width);
        }
    }

    fn align(&mut self) {
        self.bits.resize(self.bits.len().next_multiple_of(32), false);
    }

    fn block(&mut self, random: &mut Random, outer_width: u32, depth: usize) {
        let width = 3 + random.below(4) as u32;
        self.blocks += 1;
        self.fixed(1, outer_width);
        self.variable(8 + random.below(22) as u64, 8);
        self.variable(width.into(), 4);
        self.align();
        self.fixed(0, 32);
        let start = self.bits.len();
        // An abbreviation: the code 7, and an array of bytes.
        [(2, width), (3, 5), (1, 1), (7, 8), (3 << 1, 4), (1 << 1, 4), (8, 5)]
            .iter()
            .for_each(|&(bits, count)| self.fixed(bits, count));
        for _ in 0..random.below(6) {
            let (kind, operands) = (random.below(3), random.bytes(6));
            if kind == 0 && depth < 3 {
                self.block(random, width, depth + 1);
                continue;
            }
            let operands: Vec<u64> =
                operands.iter().map(|&byte| u64::from(byte) << if kind == 1 { 0 } else { 56 }).collect();
            self.fixed(if kind == 1 { 4 } else { 3 }, width);
            if kind != 1 {
                self.variable(7, 6);
            }
            self.variable(operands.len() as u64, 6);
            operands
                .iter()
                .for_each(|&operand| if kind == 1 { self.fixed(operand, 8) } else { self.variable(operand, 6) });
            self.records.push([&[7], &operands[..]].concat());
        }
        self.fixed(0, width);
        self.align();
        let length = (self.bits.len() - start) / 32;
        (0..32).for_each(|bit| self.bits[start - 32 + bit] = length >> bit & 1 == 1);
    }
}

#[test]
fn bitcode_is_read_back_and_survives_damage() {
    for_each_seed(|random| {
        let mut stream = Stream::default();
        stream.fixed(0xdec0_4342, 32);
        (0..2).for_each(|_| stream.block(random, 2, 0));
        let byte = |bits: &[bool]| bits.iter().rev().fold(0, |byte, &bit| byte << 1 | u8::from(bit));
        let good: Vec<u8> = stream.bits.chunks(8).map(byte).collect();
        let records = bitcode::dump(&good).unwrap().into_iter().filter_map(|entry| match entry {
            bitcode::Entry::Record { code, operands, .. } => Some([vec![code], operands].concat()),
            bitcode::Entry::Block { .. } => None,
        });
        assert_eq!(records.collect::<Vec<_>>(), stream.records);
        assert_eq!(
            bitcode::statistics(&good).unwrap().blocks.iter().map(|block| block.instances).sum::<u64>(),
            stream.blocks
        );
        assert!(bitcode::statistics(&good[..good.len() - 1]).is_err());
        for _ in 0..20 {
            let bytes = random.damaged(&good);
            if let Ok(statistics) = bitcode::statistics(&bytes) {
                assert!(statistics.blocks.iter().map(|block| block.bits).sum::<u64>() <= statistics.bits);
                assert!(!bitcode::dump_text(&bitcode::dump(&bytes).unwrap()).is_empty());
            }
        }
    });
}
