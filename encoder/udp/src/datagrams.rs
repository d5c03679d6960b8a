//! Reads a burst of UDP datagrams with one system call.

use std::io;
use std::mem::{size_of, zeroed};
use std::net::{IpAddr, Ipv4Addr, Ipv6Addr, SocketAddr};
use std::os::fd::RawFd;
use std::time::{Duration, Instant};

use crate::recorder::Recorder;

/// The most datagrams that one call returns.
pub const BATCH: usize = 64;

/// Whether a datagram waits on `socket` before `patience`, which is under a second, runs out.
pub fn wait(socket: RawFd, patience: Duration) -> bool {
    let mut watched = libc::pollfd { fd: socket, events: libc::POLLIN, revents: 0 };
    // SAFETY: all zeros is a valid timespec, and both structures outlive the call.
    let mut timeout: libc::timespec = unsafe { zeroed() };
    timeout.tv_nsec = patience.subsec_nanos() as _;
    unsafe { libc::ppoll(&mut watched, 1, &timeout, std::ptr::null()) > 0 }
}

/// Who sent a datagram, and the index of the interface that it came in by.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Peer {
    pub address: IpAddr,
    pub port: u16,
    pub interface: i32,
    pub by_multicast: bool,
}

/// What the kernel fills in for one datagram.
#[repr(C)]
struct Envelope {
    name: libc::sockaddr_in6,
    control: libc::cmsghdr,
    info: Info,
    part: libc::iovec,
}

/// The socket must have `IP_PKTINFO` or `IPV6_RECVPKTINFO` set.
#[repr(C)]
union Info {
    v4: libc::in_pktinfo,
    v6: libc::in6_pktinfo,
}

impl Envelope {
    /// The sender, and the address that it sent to.
    fn ends(&self) -> (Peer, IpAddr) {
        // SAFETY: both are plain numbers, and began as zeros.
        let (v4, v6) = unsafe { (self.info.v4, self.info.v6) };
        let (address, to, interface) = if i32::from(self.name.sin6_family) == libc::AF_INET {
            // A sockaddr_in keeps its address where a sockaddr_in6 has its flow label.
            let from = Ipv4Addr::from(self.name.sin6_flowinfo.to_ne_bytes());
            (from.into(), v4.ipi_addr.s_addr.to_ne_bytes().into(), v4.ipi_ifindex)
        } else {
            (Ipv6Addr::from(self.name.sin6_addr.s6_addr).into(), v6.ipi6_addr.s6_addr.into(), v6.ipi6_ifindex as _)
        };
        let (port, by_multicast) = (u16::from_be(self.name.sin6_port), IpAddr::is_multicast(&to));
        (Peer { address, port, interface, by_multicast }, to)
    }
}

pub struct Inbox {
    longest: usize,
    port: u16,
    payloads: Vec<u8>,
    envelopes: Vec<Envelope>,
    headers: Vec<libc::mmsghdr>,
    filled: usize,
}

// SAFETY: its pointers lead only into its own vectors, which never move, and only `receive` follows them.
unsafe impl Send for Inbox {}
unsafe impl Sync for Inbox {}

impl Inbox {
    /// For sockets bound to `port`. Datagrams are cut off after `longest` bytes.
    pub fn new(longest: usize, port: u16) -> Self {
        let mut payloads = vec![0u8; BATCH * longest];
        // SAFETY: all zeros is a valid value of these C structures.
        let mut envelopes: Vec<Envelope> = (0..BATCH).map(|_| unsafe { zeroed() }).collect();
        let headers = (envelopes.iter_mut().zip(payloads.chunks_exact_mut(longest)))
            .map(|(envelope, payload)| {
                envelope.part = libc::iovec { iov_base: payload.as_mut_ptr().cast(), iov_len: longest };
                // SAFETY: as above.
                let mut header: libc::mmsghdr = unsafe { zeroed() };
                header.msg_hdr.msg_name = (&raw mut envelope.name).cast();
                header.msg_hdr.msg_control = (&raw mut envelope.control).cast();
                header.msg_hdr.msg_iov = &raw mut envelope.part;
                header.msg_hdr.msg_iovlen = 1;
                header
            })
            .collect();
        Self { longest, port, payloads, envelopes, headers, filled: BATCH }
    }

    /// The datagrams that wait on `socket`, up to `BATCH`, each also given to `recorder`. Never blocks.
    pub fn receive(
        &mut self,
        socket: RawFd,
        recorder: &mut Recorder,
    ) -> io::Result<impl ExactSizeIterator<Item = (&[u8], Peer)> + use<'_>> {
        for header in &mut self.headers[..self.filled] {
            header.msg_hdr.msg_namelen = size_of::<libc::sockaddr_in6>() as _;
            header.msg_hdr.msg_controllen = (size_of::<libc::cmsghdr>() + size_of::<Info>()) as _;
        }
        let headers = self.headers.as_mut_ptr();
        // SAFETY: each header points at buffers of the sizes that it states.
        let count =
            unsafe { libc::recvmmsg(socket, headers, BATCH as _, libc::MSG_DONTWAIT as _, std::ptr::null_mut()) };
        self.filled = count.max(0) as usize;
        if count < 0 {
            let error = io::Error::last_os_error();
            if !matches!(error.kind(), io::ErrorKind::WouldBlock | io::ErrorKind::Interrupted) {
                return Err(error);
            }
        }
        let datagrams = (0..self.filled).map(|index| {
            let payload = &self.payloads[index * self.longest..][..self.headers[index].msg_len as usize];
            (payload, self.envelopes[index].ends())
        });
        let now = Instant::now();
        for (payload, (peer, to)) in datagrams.clone() {
            recorder.record(now, SocketAddr::new(peer.address, peer.port), SocketAddr::new(to, self.port), payload);
        }
        Ok(datagrams.map(|(payload, (peer, _))| (payload, peer)))
    }
}
