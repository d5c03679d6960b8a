//! Writes UDP datagrams as a pcap file of raw IP packets. A socket keeps no headers, so they are made anew.

use std::net::{IpAddr, Ipv6Addr, SocketAddr};
use std::time::Duration;

const MICROSECONDS: u32 = 0xA1B2_C3D4;
const VERSION: u32 = 4 << 16 | 2;
const SNAP_LENGTH: u32 = 262_144;
const RAW_IP: u32 = 101;
const UDP: u8 = 17;
const HOPS: u8 = 64;

pub fn file_header() -> Vec<u8> {
    [MICROSECONDS, VERSION, 0, 0, SNAP_LENGTH, RAW_IP].into_iter().flat_map(u32::to_le_bytes).collect()
}

pub fn longest_payload(address: IpAddr) -> usize {
    if address.is_ipv4() { 65_507 } else { 65_527 }
}

pub fn as_ipv6(address: IpAddr) -> Ipv6Addr {
    match address {
        IpAddr::V4(address) => address.to_ipv6_mapped(),
        IpAddr::V6(address) => address,
    }
}

/// `at` counts from 1970, and `payload` is within `longest_payload`.
pub fn append(file: &mut Vec<u8>, at: Duration, source: SocketAddr, destination: SocketAddr, payload: &[u8]) {
    let udp_bytes = 8 + payload.len() as u16;
    let (ip, addresses_at) = match (source.ip(), destination.ip()) {
        (IpAddr::V4(from), IpAddr::V4(to)) => {
            let [high, low] = (20 + udp_bytes).to_be_bytes();
            let mut ip =
                [&[0x45, 0, high, low, 0, 0, 0, 0, HOPS, UDP, 0, 0][..], &from.octets(), &to.octets()].concat();
            let sum = checksum(&[&ip]);
            ip[10..12].copy_from_slice(&sum.to_be_bytes());
            (ip, 12)
        }
        (from, to) => {
            let [high, low] = udp_bytes.to_be_bytes();
            ([&[0x60, 0, 0, 0, high, low, UDP, HOPS][..], &as_ipv6(from).octets(), &as_ipv6(to).octets()].concat(), 8)
        }
    };
    let udp = [source.port(), destination.port(), udp_bytes].map(u16::to_be_bytes);
    let sum = checksum(&[&ip[addresses_at..], &[0, UDP], &udp[2], udp.as_flattened(), payload]);
    let length = ip.len() as u32 + u32::from(udp_bytes);
    file.extend([at.as_secs() as u32, at.subsec_micros(), length, length].map(u32::to_le_bytes).as_flattened());
    file.extend(ip);
    file.extend(udp.as_flattened());
    file.extend(if sum == 0 { u16::MAX } else { sum }.to_be_bytes()); // RFC 768: 0 means "no checksum"
    file.extend_from_slice(payload);
}

/// RFC 1071. Only the last part may be of odd length.
fn checksum(parts: &[&[u8]]) -> u16 {
    let word = |pair: &[u8]| u64::from(u16::from_be_bytes([pair[0], pair.get(1).copied().unwrap_or(0)]));
    let mut sum: u64 = parts.iter().flat_map(|part| part.chunks(2)).map(word).sum();
    while sum > 0xFFFF {
        sum = (sum & 0xFFFF) + (sum >> 16);
    }
    !(sum as u16)
}
