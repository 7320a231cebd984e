using System.Text;
using System.Text.Unicode;
using Sparewatch.Core.Primitives;
using Sparewatch.Ingest.Values;

namespace Sparewatch.Ingest.Files;

/// <summary>Works out how a text file is encoded: by its mark, by UTF-16's zero bytes, or as UTF-8 with Windows-1252 for what is not.</summary>
internal static class TextDecoding
{
    private static readonly Encoding Western = CodePagesEncodingProvider.Instance.GetEncoding(1252)!;

    private static readonly Encoding[] Marked =
    [
        Encoding.UTF32,
        new UTF32Encoding(bigEndian: true, byteOrderMark: true),
        Encoding.UTF8,
        Encoding.Unicode,
        Encoding.BigEndianUnicode,
    ];

    public static Encoding Named(string name)
    {
        try
        {
            var page = int.TryParse(
                name.StartsWith("cp", StringComparison.OrdinalIgnoreCase) ? name[2..] : name,
                out var number
            )
                ? number
                : 0;
            var spelt = name.Equals("utf8", StringComparison.OrdinalIgnoreCase) ? "utf-8" : name;

            if (page > 0)
            {
                return CodePagesEncodingProvider.Instance.GetEncoding(page) ?? Encoding.GetEncoding(page);
            }

            return CodePagesEncodingProvider.Instance.GetEncoding(name) ?? Encoding.GetEncoding(spelt);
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
    public static Encoding? Shown(ReadOnlySpan<byte> head)
    {
        foreach (var encoding in Marked)
        {
            if (head.StartsWith(encoding.Preamble))
            {
                return encoding;
            }
        }

        head = head[..Math.Min(head.Length, 1000)];
        Span<int> zeros = [0, 0];
        for (var i = 0; i < head.Length; i++)
        {
            zeros[i % 2] += head[i] == 0 ? 1 : 0;
        }

        if (Math.Abs(zeros[0] - zeros[1]) * 5 <= head.Length)
        {
            return null;
        }

        if (zeros[1] > zeros[0])
        {
            return Encoding.Unicode;
        }

        return Encoding.BigEndianUnicode;
    }

    /// <summary>UTF-8, in which bytes that are no UTF-8 are read as Windows-1252 and reported.</summary>
    public static Encoding Utf8OrWestern(Action onWesternByte) =>
        Encoding.GetEncoding("utf-8", EncoderFallback.ReplacementFallback, new WesternFallback(onWesternByte));

    /// <summary>The first line, from 1, that is neither UTF-8 nor like Western text, where accented letters do not come in runs.</summary>
    /// <param name="comment">What starts a comment, whose script does not matter.</param>
    public static int? FirstLineOfAnotherScript(ReadOnlySpan<byte> text, char? comment = null)
    {
        var number = 0;
        foreach (var range in text.Split((byte)'\n'))
        {
            number++;
            var line = text[range];
            line = comment is { } mark && line.IndexOf((byte)mark) is >= 0 and var start ? line[..start] : line;
            var run = 0;
            foreach (var value in Utf8.IsValid(line) ? [] : line)
            {
                if ((run = value < 0x80 ? 0 : run + 1) > 3)
                {
                    return number;
                }
            }
        }

        return null;
    }

    private sealed class WesternFallback(Action onByte) : DecoderFallback
    {
        public override int MaxCharCount => 4;

        public override DecoderFallbackBuffer CreateFallbackBuffer() => new WesternBuffer(onByte);
    }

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

        public override char GetNextChar() => Remaining > 0 ? _text[_next++] : '\0';

        public override bool MovePrevious() => _next > 0 && --_next >= 0;
    }
}
