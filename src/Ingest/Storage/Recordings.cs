using Sparewatch.Core.Primitives;
using Sparewatch.Ingest.Journal;

namespace Sparewatch.Ingest.Storage;

/// <summary>Opens a recording, whether it is a data folder or a file made by <c>export</c>.</summary>
internal static class Recordings
{
    public static bool IsRecording(string path) =>
        Directory.Exists(path) || Path.GetFileName(path) == Store.FileName || RecordingFile.HasSignature(path);

    /// <param name="from">For a data folder, start from the last snapshot before this time; by default from the first.</param>
    public static Recording Open(string path, DateTime? from = null) =>
        Recording.Guard<Recording>(path, () => Directory.Exists(path) ? new StoredRecording(path, from)
            : !File.Exists(path) ? throw new BadInputException($"{path}: no such file or folder")
            : Path.GetFileName(path) == Store.FileName
                ? new StoredRecording(Path.GetDirectoryName(Path.GetFullPath(path))!, from)
            : new RecordingFile(path));
}
