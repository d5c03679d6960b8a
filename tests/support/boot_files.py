"""config.txt and cmdline.txt with the settings and sections that Raspberry Pi OS images have."""

BULLSEYE = """# Optional interfaces
#dtparam=i2c_arm=on
#dtparam=spi=on
dtparam=audio=on
camera_auto_detect=1
display_auto_detect=1
dtoverlay=vc4-kms-v3d
max_framebuffers=2
disable_overscan=1

[cm4]
otg_mode=1

[all]

[pi4]
arm_boost=1

[all]
"""
BOOKWORM = """# Optional interfaces
#dtparam=i2c_arm=on
#dtparam=spi=on
dtparam=audio=on
camera_auto_detect=1
display_auto_detect=1
auto_initramfs=1
dtoverlay=vc4-kms-v3d
max_framebuffers=2
disable_fw_kms_setup=1
arm_64bit=1
disable_overscan=1
arm_boost=1

[cm4]
otg_mode=1

[cm5]
dtoverlay=dwc2,dr_mode=host

[all]
"""
CMDLINE = "console=serial0,115200 console=tty1 root=PARTUUID=4e639091-02 rootfstype=ext4 fsck.repair=yes rootwait\n"
PASSWD = "root:x:0:0::/root:/bin/sh\ntech:x:1000:1000::/home/tech:/bin/sh\npixelnode:x:990:990::/:/bin/false\n"
GROUP = "root:x:0:\ndialout:x:20:tech\nspi:x:989:\ntech:x:1000:\npixelnode:x:990:\n"
