using Sparewatch.Core.Primitives;
using Sparewatch.Ingest.Journal;

namespace Sparewatch.Ingest.Storage;

/// <summary>Opens a recording, whether it is a data folder or a file made by <c>export</c>.</summary>
internal static class Recordings
{
    public static bool IsRecording(string path) =>
        Directory.Exists(path) || Path.GetFileName(path) == Store.FileName || RecordingFile.HasSignature(path);

    /// <param name="from">A data folder starts at its last snapshot before this time, or else at its first.</param>
    public static Recording Open(string path, DateTime? from = null) =>
        Recording.ReportingDamage(path, () => OpenFolderOrFile(path, from));

    private static Recording OpenFolderOrFile(string path, DateTime? from)
    {
        if (Directory.Exists(path))
        {
            return OpenFolder(path, from);
        }

        if (!File.Exists(path))
        {
            throw new BadInputException($"{path}: no such file or folder");
        }

        if (Path.GetFileName(path) == Store.FileName)
        {
            var folder = Path.GetDirectoryName(Path.GetFullPath(path))!;
            return OpenFolder(folder, from);
        }

        return new RecordingFile(path);
    }

    private static Recording OpenFolder(string folder, DateTime? from) =>
        ShardFolders.CountIn(folder) > 1
            ? new MergedRecording(folder, from)
            : new StoredRecording(ShardFolders.ReadAtOneInstant(folder)[0], from);
}
