//! Puts things after those that they need.

/// The items that `starts` reach, each after those that it needs; or else the items of a cycle.
pub fn sort<Needs: Iterator<Item = usize>>(
    count: usize,
    starts: impl Iterator<Item = usize>,
    needs: impl Fn(usize) -> Needs,
) -> Result<Vec<usize>, Vec<usize>> {
    let mut entered = vec![false; count];
    let mut placed = vec![false; count];
    let mut order = Vec::new();
    let mut path = Vec::new();
    for start in starts {
        if !std::mem::replace(&mut entered[start], true) {
            path.push((start, needs(start)));
        }
        while let Some((item, rest)) = path.last_mut() {
            match rest.find(|&needed| !placed[needed]) {
                Some(needed) if entered[needed] => {
                    return Err(path.iter().map(|step| step.0).skip_while(|&item| item != needed).collect());
                }
                Some(needed) => {
                    entered[needed] = true;
                    path.push((needed, needs(needed)));
                }
                None => {
                    placed[*item] = true;
                    order.push(*item);
                    path.pop();
                }
            }
        }
    }
    Ok(order)
}
