//! The numbers that differ from one system to another.

use chad_core::*;

members! { FilesBinding: "fileConstants" => Member::lazy(file_constants) }

members! { MachineBinding:
    "signalNumbers" => Member::lazy(|| table(chad_host::process::SIGNALS.iter().copied())),
    "errorNumbers" => Member::lazy(|| table(chad_host::errors::all_error_numbers().map(|row| (row.1, row.0)))),
}

fn table(rows: impl Iterator<Item = (&'static str, i32)>) -> Value {
    let table = Object::with_prototype(None);
    rows.for_each(|(name, number)| table.init_with(name.into(), number, Attributes::ENUMERABLE));
    table.into()
}

fn file_constants() -> Value {
    macro_rules! rows {
        ($($name:ident)*) => { [$((stringify!($name), libc::$name as _)),*] };
    }
    let system = rows! {
        O_RDONLY O_WRONLY O_RDWR O_CREAT O_EXCL O_NOCTTY O_TRUNC O_APPEND O_DIRECTORY O_NOFOLLOW O_SYNC O_DSYNC O_NONBLOCK
        S_IFMT S_IFREG S_IFDIR S_IFCHR S_IFBLK S_IFIFO S_IFLNK S_IFSOCK
        S_IRWXU S_IRUSR S_IWUSR S_IXUSR S_IRWXG S_IRGRP S_IWGRP S_IXGRP S_IRWXO S_IROTH S_IWOTH S_IXOTH
        F_OK R_OK W_OK X_OK
    };
    #[cfg(target_os = "linux")]
    let special = rows! { O_NOATIME O_DIRECT };
    #[cfg(target_os = "macos")]
    let special = rows! { O_SYMLINK };
    table(system.into_iter().chain(special).chain(PORTABLE))
}

const PORTABLE: [(&str, i32); 17] = [
    ("COPYFILE_EXCL", 1),
    ("COPYFILE_FICLONE", 2),
    ("COPYFILE_FICLONE_FORCE", 4),
    ("UV_FS_COPYFILE_EXCL", 1),
    ("UV_FS_COPYFILE_FICLONE", 2),
    ("UV_FS_COPYFILE_FICLONE_FORCE", 4),
    ("UV_FS_SYMLINK_DIR", 1),
    ("UV_FS_SYMLINK_JUNCTION", 2),
    ("UV_FS_O_FILEMAP", 0),
    ("UV_DIRENT_UNKNOWN", 0),
    ("UV_DIRENT_FILE", 1),
    ("UV_DIRENT_DIR", 2),
    ("UV_DIRENT_LINK", 3),
    ("UV_DIRENT_FIFO", 4),
    ("UV_DIRENT_SOCKET", 5),
    ("UV_DIRENT_CHAR", 6),
    ("UV_DIRENT_BLOCK", 7),
];
