//! Reads UDP datagrams in batches, and keeps the latest for a packet capture. Nothing here knows Python.

pub mod cutting;
pub mod datagrams;
pub mod pcap;
pub mod recorder;
