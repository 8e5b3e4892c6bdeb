//! How American English writes currencies.

/// The code, the symbol, and the symbol where it need not be told from others.
const SYMBOLS: &str = "USD $ $ EUR € € GBP £ £ JPY ¥ ¥ INR ₹ ₹ KRW ₩ ₩ ILS ₪ ₪ VND ₫ ₫ PHP ₱ ₱ CNY CN¥ ¥ AUD A$ $ BRL R$ R$ \
    CAD CA$ $ HKD HK$ $ MXN MX$ $ NZD NZ$ $ TWD NT$ $ XCD EC$ $ XAF FCFA FCFA XPF CFPF CFPF XCG Cg. Cg. \
    SGD SGD $ RUB RUB ₽ TRY TRY ₺ UAH UAH ₴ THB THB ฿ NGN NGN ₦ PLN PLN zł SEK SEK kr NOK NOK kr DKK DKK kr ZAR ZAR R";
const WITHOUT_FRACTION: &str = "AFN ALL BIF CLP COP DJF GNF HUF IDR IQD IRR ISK JPY KMF KPW KRW LAK LBP MGA MMK PKR PYG \
    RWF SLL SOS SYP UGX VND VUV XAF XOF XPF YER";
const IN_THOUSANDTHS: &str = "BHD JOD KWD LYD OMR TND";

pub fn symbol(code: &str, is_narrow: bool) -> &str {
    let mut words = SYMBOLS.split_ascii_whitespace();
    while let (Some(known), Some(wide), Some(narrow)) = (words.next(), words.next(), words.next()) {
        if known == code {
            return if is_narrow { narrow } else { wide };
        }
    }
    code
}

pub fn fraction_digits(code: &str) -> i32 {
    let is_in = |list: &str| list.split_ascii_whitespace().any(|known| known == code);
    match () {
        () if is_in(WITHOUT_FRACTION) => 0,
        () if is_in(IN_THOUSANDTHS) => 3,
        () => 2,
    }
}
