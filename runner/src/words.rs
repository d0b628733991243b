//! Ports as numbers: the bits `a[0]`, `a[1]` and so on are the word `a`.

use indexmap::IndexMap;
use num_bigint::BigUint;

/// For each word, the places of its ports, the lowest bit first.
fn words(ports: &[String]) -> IndexMap<&str, Vec<usize>> {
    let index_of = |port: &str| port.strip_suffix(']')?.rsplit_once('[')?.1.parse::<i64>().ok();
    let mut words: IndexMap<&str, Vec<usize>> = IndexMap::new();
    for (place, port) in ports.iter().enumerate() {
        let word = port.rsplit_once('[').filter(|_| index_of(port).is_some()).map_or(port.as_str(), |split| split.0);
        words.entry(word).or_default().push(place);
    }
    words.values_mut().for_each(|places| places.sort_by_key(|&place| index_of(&ports[place])));
    words
}

fn number(text: &str) -> Option<BigUint> {
    match text.split_at_checked(2) {
        Some(("0x" | "0X", digits)) => BigUint::parse_bytes(digits.as_bytes(), 16),
        Some(("0b" | "0B", digits)) => BigUint::parse_bytes(digits.as_bytes(), 2),
        _ => BigUint::parse_bytes(text.as_bytes(), 10),
    }
}

/// From settings such as `a=5` or `a[0]=1`, which must give each port once.
pub fn bits(ports: &[String], settings: &[String]) -> Result<Vec<bool>, String> {
    let words = words(ports);
    let mut bits = vec![None; ports.len()];
    for setting in settings {
        let (name, text) = setting.rsplit_once('=').ok_or_else(|| format!("{setting} is not NAME=NUMBER"))?;
        let value =
            number(text).ok_or_else(|| format!("in {setting}, {text} is no number such as 5, 0x1f or 0b101"))?;
        let single = ports.iter().position(|port| port == name).map(|place| vec![place]);
        let places = single.or_else(|| words.get(name).cloned()).ok_or_else(|| format!("there is no input {name}"))?;
        if value.bits() > places.len() as u64 {
            return Err(format!("{text} needs {} bits, and {name} has {}", value.bits(), places.len()));
        }
        for (bit, place) in (0..).zip(places) {
            if bits[place].replace(value.bit(bit)).is_some() {
                return Err(format!("{} is given twice", ports[place]));
            }
        }
    }
    let lacking = words.iter().filter(|(_, places)| places.iter().any(|&place| bits[place].is_none()));
    let lacking: Vec<&str> = lacking.map(|(&name, _)| name).collect();
    let all: Option<Vec<bool>> = bits.into_iter().collect();
    all.ok_or_else(|| format!("give a value to {}, as in {}=1", lacking.join(", "), lacking[0]))
}

/// One line for each word.
pub fn lines(ports: &[String], bits: &[bool], is_hexadecimal: bool) -> String {
    let mut text = String::new();
    for (name, places) in words(ports) {
        let mut value = BigUint::ZERO;
        (0..).zip(places).for_each(|(bit, place)| value.set_bit(bit, bits[place]));
        text += &if is_hexadecimal { format!("{name} = {value:#x}\n") } else { format!("{name} = {value}\n") };
    }
    text
}

#[cfg(test)]
mod tests {
    use super::*;

    fn owned(text: &str) -> Vec<String> {
        text.split(' ').map(String::from).collect()
    }

    #[test]
    fn words_go_in_and_come_out() {
        let ports = owned("a[1] c a[0] a[10]");
        let read = bits(&ports, &owned("a=0b110 c=1")).unwrap();
        assert_eq!(read, [true, true, false, true]);
        assert_eq!(lines(&ports, &read, false), "a = 6\nc = 1\n");
    }

    #[test]
    fn a_wrong_setting_is_named() {
        let error = |settings| bits(&owned("a[0] a[1] c"), &owned(settings)).unwrap_err();
        assert_eq!(error("a=4 c=0"), "4 needs 3 bits, and a has 2");
        assert_eq!(error("a=1"), "give a value to c, as in c=1");
        assert_eq!(error("a=1 a[0]=1"), "a[0] is given twice");
        assert_eq!(error("b=1"), "there is no input b");
    }
}
