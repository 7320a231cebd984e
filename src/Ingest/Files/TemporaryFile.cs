namespace Sparewatch.Ingest.Files;

/// <summary>Creates a file that only this user can read, and that goes when the process ends in any way.</summary>
internal static class TemporaryFile
{
    private const int BufferBytes = 1 << 16;

    /// <param name="folder">Replaces the system's temporary folder. Its permissions then say who can read.</param>
    public static FileStream Create(string? folder = null)
    {
        var path = folder is null ? Path.GetTempFileName() : Path.Combine(folder, Path.GetRandomFileName());
        var isWindows = OperatingSystem.IsWindows();
        var stream = new FileStream(
            path,
            folder is null ? FileMode.Open : FileMode.CreateNew,
            FileAccess.ReadWrite,
            FileShare.None,
            BufferBytes,
            isWindows ? FileOptions.DeleteOnClose : FileOptions.None
        );
        if (!isWindows)
        {
            // On Unix an open file outlives its name, so even a killed process leaves nothing behind.
            File.Delete(path);
        }

        return stream;
    }
}
