//! Slot by slot, what a stream's new levels do to channels that other streams carry too.

/// One stream's levels and its priority for them.
pub struct Claim<'a> {
    pub levels: &'a [u8],
    pub priority: u8,
    /// sACN's per-address priorities, where 0 or no entry leaves a slot to others.
    pub per_slot: Option<&'a [u8]>,
}

impl Claim<'_> {
    /// The priority and the level of a slot that the stream drives.
    fn at(&self, slot: usize) -> Option<(u8, u8)> {
        let priority = match self.per_slot {
            Some(priorities) => *priorities.get(slot).filter(|&&priority| priority > 0)?.min(&200),
            None => self.priority,
        };
        Some((priority, *self.levels.get(slot)?))
    }
}

/// What a rival of equal priority does.
#[derive(Clone, Copy, PartialEq)]
pub enum Tie {
    Yields,
    /// The highest level takes precedence.
    Merges,
    Blocks,
}

pub struct Rival<'a> {
    pub claim: Claim<'a>,
    /// Where its first slot lies among the stream's own.
    pub offset: isize,
    pub tie: Tie,
}

/// Writes the slots that `own` controls into `channels` and leaves the rest. False if it controls none.
pub fn merge(channels: &mut [u8], own: &Claim, rivals: &[Rival]) -> bool {
    let mut controls = false;
    for (slot, channel) in channels.iter_mut().enumerate() {
        let Some((priority, level)) = own.at(slot) else { continue };
        let merged = rivals.iter().try_fold(level, |level, rival| {
            match slot.checked_add_signed(-rival.offset).and_then(|slot| rival.claim.at(slot)) {
                Some((other, _)) if other > priority || other == priority && rival.tie == Tie::Blocks => None,
                Some((other, theirs)) if other == priority && rival.tie == Tie::Merges => Some(level.max(theirs)),
                _ => Some(level),
            }
        });
        if let Some(level) = merged {
            (*channel, controls) = (level, true);
        }
    }
    controls
}
