using Sparewatch.Core.Primitives;

namespace Sparewatch.Ingest.Storage;

/// <summary>Writes a file beside its place and moves it in, so that a failure leaves no half of it and spares an earlier one.</summary>
internal static class AtomicFile
{
    private const int SignatureBytes = 6;

    /// <param name="signed">Whether its first bytes tell its kind. It then replaces only a file of that kind.</param>
    public static T Write<T>(string path, Func<string, T> write, bool signed = false)
    {
        var full = Path.GetFullPath(path);
        if (Directory.Exists(full) || !Directory.Exists(Path.GetDirectoryName(full)))
        {
            throw new BadInputException($"{path} cannot be written: it is a folder, or its folder does not exist");
        }

        if (Path.GetFileName(full).StartsWith(Store.FileName, StringComparison.Ordinal) && File.Exists(full))
        {
            throw new BadInputException(
                $"{path} belongs to a data folder, and is not overwritten; choose another name"
            );
        }

        var draft = $"{full}.{Path.GetRandomFileName()}.part";
        try
        {
            var result = write(draft);
            using (var file = new FileStream(draft, FileMode.Open))
            {
                file.Flush(flushToDisk: true);
            }

            if (signed && File.Exists(full) && !SignatureOf(draft).AsSpan().StartsWith(SignatureOf(full)))
            {
                throw new BadInputException(
                    $"{path} is another kind of file, and is not overwritten; choose another name"
                );
            }

            File.Move(draft, full, overwrite: true);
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
