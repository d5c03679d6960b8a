//! Cuts a datagram into what changes from frame to frame, its sequence number and its body, and what does not.

use std::net::IpAddr;

use crate::pcap;

/// What follows the header in an envelope: the datagram's length and its sender's address.
pub const TRAILER_BYTES: usize = 2 + 16;

#[derive(Clone, Copy)]
pub struct Cut {
    pub sequence_at: usize,
    pub header_bytes: usize,
}

impl Cut {
    /// The sequence number and the body, with the rest in `envelope`. A datagram that is no more than a header is left
    /// whole, as its own body, with an empty envelope.
    pub fn apart<'a>(&self, datagram: &'a [u8], sender: IpAddr, envelope: &mut Vec<u8>) -> (u8, &'a [u8]) {
        envelope.clear();
        if datagram.len() <= self.header_bytes {
            return (0, datagram);
        }
        let (header, body) = datagram.split_at(self.header_bytes);
        envelope.extend_from_slice(header);
        envelope.extend((datagram.len() as u16).to_be_bytes());
        envelope.extend(pcap::as_ipv6(sender).octets());
        (std::mem::take(&mut envelope[self.sequence_at]), body)
    }

    /// The datagram again.
    pub fn together(&self, envelope: &[u8], sequence: u8, body: &[u8]) -> Vec<u8> {
        let mut datagram = [&envelope[..envelope.len().saturating_sub(TRAILER_BYTES)], body].concat();
        if envelope.len() > self.sequence_at + TRAILER_BYTES {
            datagram[self.sequence_at] = sequence;
        }
        datagram
    }
}
