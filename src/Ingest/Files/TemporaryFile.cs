namespace Sparewatch.Ingest.Files;

/// <summary>Working space on disk that only this user can read and that is gone when the process is, however it ends.</summary>
internal static class TemporaryFile
{
    /// <param name="folder">In place of the system's temporary folder; its own permissions then say who can read.</param>
    public static FileStream Create(string? folder = null)
    {
        var path = folder is null ? Path.GetTempFileName() : Path.Combine(folder, Path.GetRandomFileName());
        var windows = OperatingSystem.IsWindows();
        var stream = new FileStream(
            path,
            folder is null ? FileMode.Open : FileMode.CreateNew,
            FileAccess.ReadWrite,
            FileShare.None,
            1 << 16,
            windows ? FileOptions.DeleteOnClose : FileOptions.None
        );
        if (!windows)
        {
            File.Delete(path);
        }

        return stream;
    }
}
