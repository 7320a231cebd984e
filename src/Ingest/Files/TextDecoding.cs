using System.Text;
using System.Text.Unicode;
using Sparewatch.Core.Primitives;
using Sparewatch.Ingest.Values;

namespace Sparewatch.Ingest.Files;

/// <summary>Works out how a text file is encoded.</summary>
/// <remarks>
/// A byte-order mark decides first. Without one, zero bytes at only the even or only the odd places show UTF-16. Any
/// other text is read as UTF-8, with Windows-1252 for the bytes that are not valid UTF-8.
/// </remarks>
internal static class TextDecoding
{
    // The three numbers below are rules of thumb.
    private const int BytesExamined = 1000;

    /// <summary>
    /// Text is UTF-16 when the zeros at even and odd places differ by more than one byte in this many.
    /// </summary>
    private const int BytesPerUnpairedZero = 5;

    /// <summary>Western words have few accented letters in a row, while other scripts have long runs.</summary>
    private const int MaxWesternAccentRun = 3;

    private static readonly Encoding Western = CodePagesEncodingProvider.Instance.GetEncoding(codepage: 1252)!;

    /// <summary>UTF-32 comes first, because its mark starts like that of UTF-16.</summary>
    private static readonly Encoding[] EncodingsWithMark =
    [
        Encoding.UTF32,
        new UTF32Encoding(bigEndian: true, byteOrderMark: true),
        Encoding.UTF8,
        Encoding.Unicode,
        Encoding.BigEndianUnicode,
    ];

    /// <summary>Finds an encoding by its name, such as shift_jis, or by its code page, such as cp1251.</summary>
    public static Encoding FindByName(string name)
    {
        try
        {
            var digits = name.StartsWith("cp", StringComparison.OrdinalIgnoreCase) ? name[2..] : name;
            if (int.TryParse(digits, out var page) && page > 0)
            {
                return CodePagesEncodingProvider.Instance.GetEncoding(page) ?? Encoding.GetEncoding(page);
            }

            var standardName = name.Equals("utf8", StringComparison.OrdinalIgnoreCase) ? "utf-8" : name;
            return CodePagesEncodingProvider.Instance.GetEncoding(name) ?? Encoding.GetEncoding(standardName);
        }
        catch (Exception error) when (error is ArgumentException or NotSupportedException)
        {
            throw new BadInputException(
                $"unknown encoding '{Excerpt.Of(name)}'; give a name such as utf-8, windows-1251 or shift_jis",
                error
            );
        }
    }

    /// <summary>The Unicode encoding that a file's first bytes declare or show, if any.</summary>
    public static Encoding? DetectUnicode(ReadOnlySpan<byte> head)
    {
        foreach (var encoding in EncodingsWithMark)
        {
            if (head.StartsWith(encoding.Preamble))
            {
                return encoding;
            }
        }

        head = head[..Math.Min(head.Length, BytesExamined)];
        var evenZeros = CountZeros(head, first: 0);
        var oddZeros = CountZeros(head, first: 1);
        if (Math.Abs(evenZeros - oddZeros) * BytesPerUnpairedZero <= head.Length)
        {
            return null;
        }

        return oddZeros > evenZeros ? Encoding.Unicode : Encoding.BigEndianUnicode;
    }

    /// <summary>UTF-8, in which bytes that are not valid UTF-8 are read as Windows-1252 and reported.</summary>
    public static Encoding Utf8OrWestern(Action onWesternByte) =>
        Encoding.GetEncoding("utf-8", EncoderFallback.ReplacementFallback, new WesternFallback(onWesternByte));

    /// <summary>Finds the first line, from 1, that is not UTF-8 and does not look like Western text either.</summary>
    /// <param name="comment">The character that starts a comment, whose script does not matter.</param>
    public static int? FirstLineOfAnotherScript(ReadOnlySpan<byte> text, char? comment = null)
    {
        var lineNumber = 0;
        foreach (var range in text.Split((byte)'\n'))
        {
            lineNumber++;
            var line = text[range];
            var commentStart = comment is { } mark ? line.IndexOf((byte)mark) : -1;
            if (commentStart >= 0)
            {
                line = line[..commentStart];
            }

            if (!Utf8.IsValid(line) && HasLongNonAsciiRun(line))
            {
                return lineNumber;
            }
        }

        return null;
    }

    private static bool HasLongNonAsciiRun(ReadOnlySpan<byte> line)
    {
        var run = 0;
        foreach (var value in line)
        {
            run = Ascii.IsValid(value) ? 0 : run + 1;
            if (run > MaxWesternAccentRun)
            {
                return true;
            }
        }

        return false;
    }

    /// <summary>Counts the zeros among every second byte.</summary>
    private static int CountZeros(ReadOnlySpan<byte> bytes, int first)
    {
        var zeros = 0;
        for (var i = first; i < bytes.Length; i += 2)
        {
            if (bytes[i] == 0)
            {
                zeros++;
            }
        }

        return zeros;
    }

    /// <summary>Decodes as Windows-1252 the bytes that UTF-8 cannot decode.</summary>
    private sealed class WesternFallback(Action onByte) : DecoderFallback
    {
        public override int MaxCharCount => 4;

        public override DecoderFallbackBuffer CreateFallbackBuffer() => new WesternBuffer(onByte);
    }

    /// <summary>Hands the decoder the characters of those bytes, one at a time.</summary>
    private sealed class WesternBuffer(Action onByte) : DecoderFallbackBuffer
    {
        private string _text = "";
        private int _next;

        public override int Remaining => _text.Length - _next;

        public override bool Fallback(byte[] bytesUnknown, int index)
        {
            onByte();
            _text = Western.GetString(bytesUnknown);
            _next = 0;
            return true;
        }

        public override char GetNextChar()
        {
            if (Remaining <= 0)
            {
                return '\0';
            }

            _next++;
            return _text[_next - 1];
        }

        public override bool MovePrevious()
        {
            if (_next == 0)
            {
                return false;
            }

            _next--;
            return true;
        }
    }
}
