using Sparewatch.Core.Primitives;

namespace Sparewatch.Ingest.Storage;

/// <summary>Keeps a second writer out of a data folder.</summary>
/// <remarks>The operating system releases the lock when the process ends, however it ends.</remarks>
internal static class FolderLock
{
    /// <param name="advice">What the error tells the user to do if the folder is in use.</param>
    public static FileStream Take(string folder, string advice = "stop that one, or choose another --data folder")
    {
        if (File.Exists(folder))
        {
            throw new BadInputException($"{folder} is a file, but a data folder is needed");
        }

        Directory.CreateDirectory(folder);
        var path = Path.Combine(folder, "lock");
        try
        {
            return new FileStream(path, FileMode.OpenOrCreate, FileAccess.ReadWrite, FileShare.None);
        }
        catch (IOException error) when (File.Exists(path))
        {
            throw new BadInputException($"{folder} is in use by another Sparewatch process; {advice}", error);
        }
    }
}
