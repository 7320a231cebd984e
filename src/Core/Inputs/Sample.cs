using System.Globalization;

namespace Sparewatch.Core.Inputs;

/// <summary>One value of one channel at a UTC time.</summary>
/// <param name="Value">The number. A Boolean is 1 or 0.</param>
/// <param name="Text">The status word, or null if the sample is a number.</param>
internal readonly record struct Sample(string Channel, DateTime Time, double Value, string? Text = null)
{
    private const ulong FnvOffsetBasis = 14695981039346656037;
    private const ulong FnvPrime = 1099511628211;

    /// <summary>Dropping 12 of the hash's 64 bits leaves 52, which a double holds exactly.</summary>
    private const int DroppedHashBits = 12;

    /// <summary>The sample as a status or a mode, however it was sent.</summary>
    public string Word => Text ?? Value.ToString(CultureInfo.InvariantCulture);

    /// <summary>
    /// Tells this sample from another at the same time. It is the value, or a hash if the sample is a word. Data
    /// folders store it, so it must never change.
    /// </summary>
    public double Identity => Text is null ? Value : HashOf(Text);

    /// <summary>
    /// Whether a word in the model names this status or mode. Case is ignored, and true and false equal 1 and 0.
    /// </summary>
    public static bool SameWord(string word, string other)
    {
        if (AsNumber(word) is { } number)
        {
            return number == AsNumber(other);
        }

        return word.Equals(other, StringComparison.OrdinalIgnoreCase);
    }

    /// <summary>Returns the top 52 bits of the FNV-1a hash.</summary>
    private static ulong HashOf(string word) =>
        word.Aggregate(FnvOffsetBasis, (hash, letter) => (hash ^ letter) * FnvPrime) >> DroppedHashBits;

    private static double? AsNumber(string word)
    {
        if (bool.TryParse(word, out var isTrue))
        {
            return isTrue ? 1 : 0;
        }

        var isNumber = double.TryParse(word, NumberStyles.Float, CultureInfo.InvariantCulture, out var number);
        return isNumber && double.IsFinite(number) ? number : null;
    }
}
