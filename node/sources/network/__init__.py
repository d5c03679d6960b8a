"""Art-Net, sACN and DDP as sources. The rules take datagrams and the time; `server` and `presence` own the sockets."""
