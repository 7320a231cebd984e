using System.Globalization;

namespace Sparewatch.Core.Inputs;

/// <summary>One value of one channel at a UTC time. A status word is in <paramref name="Text"/>; a Boolean is the value 1 or 0.</summary>
internal readonly record struct Sample(string Channel, DateTime Time, double Value, string? Text = null)
{
    /// <summary>The sample as a status or a mode, however it was sent.</summary>
    public string Word => Text ?? Value.ToString(CultureInfo.InvariantCulture);

    /// <summary>What tells this sample from another at its time: the value, or for a word 52 bits of its FNV-1a hash. Stores hold it.</summary>
    public double Identity =>
        Text is null
            ? Value
            : Text.Aggregate(14695981039346656037, (hash, letter) => (hash ^ letter) * 1099511628211) >> 12;

    /// <summary>Whether a model's word names this status or mode. Letter case does not matter, and true and false are 1 and 0.</summary>
    public static bool SameWord(string word, string other)
    {
        if (AsNumber(word) is { } number)
        {
            return number == AsNumber(other);
        }

        return word.Equals(other, StringComparison.OrdinalIgnoreCase);
    }

    private static double? AsNumber(string word)
    {
        if (bool.TryParse(word, out var truth))
        {
            if (truth)
            {
                return 1;
            }

            return 0;
        }

        if (
            double.TryParse(word, NumberStyles.Float, CultureInfo.InvariantCulture, out var number)
            && double.IsFinite(number)
        )
        {
            return number;
        }

        return null;
    }
}
