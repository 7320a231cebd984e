using Sparewatch.Core.Primitives;
using Sparewatch.Ingest.Yaml;

namespace Sparewatch.Ingest.Files;

/// <summary>Reads a model, a scenario or a plan, however its editor saved it.</summary>
internal static class TextFile
{
    /// <summary>The limit is in characters, and UTF-16 takes two bytes for each.</summary>
    private const long MaxBytes = 2L * YamlDocument.MaxCharacters;

    private const int BufferBytes = 1 << 16;

    /// <summary>Returns the file's text, with no byte-order mark and with lines that end in a line feed.</summary>
    public static string Read(string path)
    {
        using var stream = InputFile.OpenPath(path);
        using var copy = new MemoryStream();
        var buffer = new byte[BufferBytes];
        while (true)
        {
            var count = stream.Read(buffer);
            if (count == 0)
            {
                break;
            }

            copy.Write(buffer, 0, count);
            if (copy.Length > MaxBytes)
            {
                throw new BadInputException(
                    $"{path}: the file is larger than the limit of {YamlDocument.MaxCharacters >> 20} MB"
                );
            }
        }

        return Decode(copy.GetBuffer().AsSpan(0, (int)copy.Length), path);
    }

    public static string Decode(ReadOnlySpan<byte> bytes, string name)
    {
        var encoding = TextDecoding.DetectUnicode(bytes);
        if (encoding is null && TextDecoding.FirstLineOfAnotherScript(bytes, comment: '#') is { } line)
        {
            throw new BadInputException(
                $"{name}:{line}: this line is in a code page that the file does not name; save the file as UTF-8"
            );
        }

        encoding ??= TextDecoding.Utf8OrWestern(onWesternByte: () => { });

        // Old DOS tools end a file with Ctrl-Z.
        return encoding
            .GetString(bytes)
            .TrimStart('\uFEFF')
            .TrimEnd('\u001A')
            .Replace("\r\n", "\n", StringComparison.Ordinal)
            .Replace('\r', '\n');
    }
}
