//! AES in four modes, a piece at a time. RustCrypto's GCM takes only whole messages, so the modes are put together here
//! from its AES and GHASH, as in NIST SP 800-38A and 800-38D. The library pads, and passes whole blocks to ECB and CBC.

use aes::cipher::consts::U16;
use aes::cipher::{BlockCipherDecrypt, BlockCipherEncrypt, KeyInit};
use aes::{Aes128, Aes192, Aes256, Block};
use chad_core::*;
use ghash::GHash;
use ghash::universal_hash::UniversalHash;

use crate::{bytes_value, copy_of, failure};

const BLOCK: usize = 16;
/// So many blocks of key stream are made at once, which lets the processor overlap them.
const BATCH: usize = 32;
const GCM_MAX_LENGTH: u64 = (1 << 36) - 32;

trait Aes {
    fn encrypt(&self, blocks: &mut [Block]);
    fn decrypt(&self, blocks: &mut [Block]);
}

impl<T: BlockCipherEncrypt<BlockSize = U16> + BlockCipherDecrypt> Aes for T {
    fn encrypt(&self, blocks: &mut [Block]) {
        self.encrypt_blocks(blocks);
    }

    fn decrypt(&self, blocks: &mut [Block]) {
        self.decrypt_blocks(blocks);
    }
}

fn keyed(key: &[u8]) -> Option<Box<dyn Aes>> {
    Some(match key.len() {
        16 => Box::new(Aes128::new_from_slice(key).ok()?),
        24 => Box::new(Aes192::new_from_slice(key).ok()?),
        _ => Box::new(Aes256::new_from_slice(key).ok()?),
    })
}

fn xor(target: &mut [u8], source: &[u8]) {
    target.iter_mut().zip(source).for_each(|(target, source)| *target ^= source);
}

struct Counter {
    next: u128,
    /// The bits that count. GCM leaves the upper 96 alone.
    mask: u128,
    stream: [Block; BATCH],
    used: usize,
}

impl Counter {
    fn new(next: u128, mask: u128) -> Self {
        Self { next, mask, stream: [Block::default(); BATCH], used: BATCH * BLOCK }
    }

    fn apply(&mut self, aes: &dyn Aes, mut data: &mut [u8]) {
        while !data.is_empty() {
            if self.used == BATCH * BLOCK {
                for block in &mut self.stream {
                    *block = self.next.to_be_bytes().into();
                    self.next = self.next & !self.mask | self.next.wrapping_add(1) & self.mask;
                }
                aes.encrypt(&mut self.stream);
                self.used = 0;
            }
            let stream = &Block::slice_as_flattened(&self.stream)[self.used..];
            let count = stream.len().min(data.len());
            xor(data, stream);
            (data, self.used) = (&mut data[count..], self.used + count);
        }
    }
}

/// GHASH over the associated data and then the ciphertext.
#[derive(Clone)]
struct Authenticator {
    hash: GHash,
    partial: Vec<u8>,
    lengths: [u64; 2],
}

impl Authenticator {
    fn absorb(&mut self, part: usize, bytes: &[u8]) {
        if part == 1 && self.lengths[1] == 0 {
            self.pad();
        }
        self.lengths[part] += bytes.len() as u64;
        let (head, rest) = bytes.split_at(bytes.len().min((BLOCK - self.partial.len()) % BLOCK));
        self.partial.extend_from_slice(head);
        if self.partial.len() == BLOCK {
            self.pad();
        }
        let (blocks, tail) = Block::slice_as_chunks(rest);
        self.hash.update(blocks);
        self.partial.extend_from_slice(tail);
    }

    fn pad(&mut self) {
        self.hash.update_padded(&std::mem::take(&mut self.partial));
    }

    fn finish(mut self) -> Block {
        self.pad();
        let [associated, text] = self.lengths.map(|length| u128::from(length * 8));
        self.hash.update(&[(associated << 64 | text).to_be_bytes().into()]);
        self.hash.finalize()
    }
}

enum Mode {
    Ecb,
    Cbc { previous: Block },
    Ctr(Box<Counter>),
    Gcm { counter: Box<Counter>, authenticator: Box<Authenticator>, tag_mask: Block },
}

fn gcm(aes: &dyn Aes, iv: &[u8]) -> Mode {
    let mut hash_key = [Block::default()];
    aes.encrypt(&mut hash_key);
    let authenticator = Authenticator { hash: GHash::new(&hash_key[0]), partial: Vec::new(), lengths: [0; 2] };
    let mut first = Block::default();
    if iv.len() == 12 {
        first[..12].copy_from_slice(iv);
        first[15] = 1;
    } else {
        let mut of_iv = authenticator.clone();
        of_iv.absorb(1, iv);
        first = of_iv.finish();
    }
    let mut counter = Box::new(Counter::new(u128::from_be_bytes(first.into()), u32::MAX.into()));
    let mut tag_mask = Block::default();
    counter.apply(aes, &mut tag_mask);
    Mode::Gcm { counter, authenticator: Box::new(authenticator), tag_mask }
}

struct Cipher {
    aes: Box<dyn Aes>,
    mode: Mode,
    encrypts: bool,
}
trace_fields!(Cipher);
payload!(Cipher, "Cipher");

impl Cipher {
    fn new(mode: &str, key: &[u8], iv: &[u8], encrypts: bool) -> Option<Self> {
        let aes = keyed(key)?;
        let mode = match mode {
            "ecb" => Mode::Ecb,
            "cbc" => Mode::Cbc { previous: iv.try_into().ok()? },
            "ctr" => Mode::Ctr(Box::new(Counter::new(u128::from_be_bytes(iv.try_into().ok()?), u128::MAX))),
            _ => gcm(&*aes, iv),
        };
        Some(Self { aes, mode, encrypts })
    }

    fn convert(&mut self, data: &mut [u8]) -> Option<()> {
        let aes = &*self.aes;
        match &mut self.mode {
            Mode::Ecb if self.encrypts => aes.encrypt(Block::slice_as_chunks_mut(data).0),
            Mode::Ecb => aes.decrypt(Block::slice_as_chunks_mut(data).0),
            Mode::Cbc { previous } if self.encrypts => {
                for block in Block::slice_as_chunks_mut(data).0 {
                    xor(block, previous);
                    aes.encrypt(std::slice::from_mut(block));
                    *previous = *block;
                }
            }
            Mode::Cbc { previous } => {
                let chain = [&previous[..], data].concat();
                previous.copy_from_slice(&chain[data.len()..]);
                aes.decrypt(Block::slice_as_chunks_mut(data).0);
                xor(data, &chain);
            }
            Mode::Ctr(counter) => counter.apply(aes, data),
            Mode::Gcm { authenticator, .. } if authenticator.lengths[1] + data.len() as u64 > GCM_MAX_LENGTH => {
                return None;
            }
            Mode::Gcm { counter, authenticator, .. } if self.encrypts => {
                counter.apply(aes, data);
                authenticator.absorb(1, data);
            }
            Mode::Gcm { counter, authenticator, .. } => {
                authenticator.absorb(1, data);
                counter.apply(aes, data);
            }
        }
        Some(())
    }
}

members! { CryptoBinding:
    "openCipher" => Member::method(4, open),
    "updateCipher" => Member::method(2, update),
    "associateData" => Member::method(2, associate),
    "cipherTag" => Member::method(1, tag),
}

fn invalid_state() -> Throw {
    failure("ERR_CRYPTO_INVALID_STATE", "Invalid state")
}

fn cipher(args: &Args) -> JsResult<Host<Cipher>> {
    args.at(0).downcast().ok_or_else(invalid_state)
}

/// The mode, the key, the initialisation vector, and whether it encrypts.
fn open(args: &Args) -> JsResult {
    let (mode, key, iv) = (args.at(0).to_js_string()?, copy_of(args.at(1))?, copy_of(args.at(2))?);
    let cipher = Cipher::new(&mode.to_utf8(), &key, &iv, args.at(3).to_boolean()).ok_or_else(invalid_state)?;
    add_external(size_of::<Aes256>() + size_of::<Counter>());
    Ok(Host::with_prototype(None, cipher).into())
}

fn update(args: &Args) -> JsResult {
    let mut data = copy_of(args.at(1))?;
    let converted = cipher(args)?.borrow_mut().convert(&mut data);
    converted.ok_or_else(|| failure("ERR_CRYPTO_INVALID_MESSAGELEN", "Invalid message length"))?;
    bytes_value(&data)
}

fn associate(args: &Args) -> JsResult {
    let (cipher, data) = (cipher(args)?, copy_of(args.at(1))?);
    let Mode::Gcm { authenticator, .. } = &mut cipher.borrow_mut().mode else { return Err(invalid_state()) };
    authenticator.absorb(0, &data);
    Ok(Value::UNDEFINED)
}

fn tag(args: &Args) -> JsResult {
    let cipher = cipher(args)?;
    let Mode::Gcm { authenticator, tag_mask, .. } = &cipher.borrow().mode else { return Err(invalid_state()) };
    let mut tag = authenticator.clone().finish();
    xor(&mut tag, tag_mask);
    bytes_value(&tag)
}
