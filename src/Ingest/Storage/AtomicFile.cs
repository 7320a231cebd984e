using Sparewatch.Core.Primitives;

namespace Sparewatch.Ingest.Storage;

/// <summary>Writes a file whole or not at all.</summary>
/// <remarks>It writes a draft beside the target and then moves it in, so a failure spares an earlier file.</remarks>
internal static class AtomicFile
{
    /// <summary>This many bytes tell a backup ("SQLite") from a recording ("Sparew").</summary>
    private const int SignatureBytes = 6;

    /// <param name="write">Writes the content to the path that it is given.</param>
    /// <param name="hasSignature">
    /// Whether the first bytes tell the file's kind. Only that kind is then replaced.
    /// </param>
    public static T Write<T>(string path, Func<string, T> write, bool hasSignature = false)
    {
        var target = Path.GetFullPath(path);
        if (Directory.Exists(target) || !Directory.Exists(Path.GetDirectoryName(target)))
        {
            throw new BadInputException($"{path} cannot be written: it is a folder, or its folder does not exist");
        }

        if (Path.GetFileName(target).StartsWith(Store.FileName, StringComparison.Ordinal) && File.Exists(target))
        {
            throw new BadInputException(
                $"{path} belongs to a data folder, and is not overwritten; choose another name"
            );
        }

        var draft = $"{target}.{Path.GetRandomFileName()}.part";
        try
        {
            var result = write(draft);
            using (var file = new FileStream(draft, FileMode.Open))
            {
                file.Flush(flushToDisk: true);
            }

            if (hasSignature && File.Exists(target) && !SignatureOf(draft).AsSpan().StartsWith(SignatureOf(target)))
            {
                throw new BadInputException(
                    $"{path} is another kind of file, and is not overwritten; choose another name"
                );
            }

            File.Move(draft, target, overwrite: true);
            return result;
        }
        finally
        {
            File.Delete(draft);
        }
    }

    private static byte[] SignatureOf(string path)
    {
        using var file = new BinaryReader(File.OpenRead(path));
        return file.ReadBytes(SignatureBytes);
    }
}
