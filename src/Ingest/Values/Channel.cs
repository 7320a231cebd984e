using Sparewatch.Core.Inputs;
using Sparewatch.Core.Primitives;

namespace Sparewatch.Ingest.Values;

/// <summary>A channel as input names it, with what the model says about its values.</summary>
internal sealed class Channel(string name, ChannelTable table)
{
    private string? _symbol;
    private UnitOfMeasure? _symbolUnit;

    public string Name => name;

    public bool InModel { get; init; }

    /// <summary>For a channel that the model lacks, the one whose name differs only in letter case and spaces.</summary>
    public Channel? Alike { get; init; }

    /// <summary>Whether the model takes its values as words.</summary>
    public bool IsStatus { get; init; }

    /// <summary>The unit that values are converted to: the model's, or else the first that the input shows, without its prefix.</summary>
    public string? Symbol { get; set; }

    /// <summary>Makes a sample of a text on its own, where nothing else shows what a comma means.</summary>
    /// <returns>Why it cannot be one, or null.</returns>
    public string? Read(ReadOnlySpan<char> text, DateTime time, out Sample sample)
    {
        text = text.Trim();
        var isNumber =
            NumberText.TryRead(text, out var number) && number is not { Ambiguous: true, Mark: DecimalMark.Comma };

        if (isNumber && number.Length == text.Length && !IsCode(text))
        {
            return Convert(number.Value, default, time, out sample);
        }

        return Read(text, isNumber ? number.Value : null, isNumber ? text[number.Length..] : default, time, out sample);
    }

    /// <summary>Makes a sample of a text that is no plain number: a number with a unit, a Boolean or a word.</summary>
    /// <param name="number">The number that the text starts with, if any.</param>
    /// <returns>Why it cannot be one, or null.</returns>
    public string? Read(
        ReadOnlySpan<char> text,
        double? number,
        ReadOnlySpan<char> afterNumber,
        DateTime time,
        out Sample sample
    )
    {
        sample = default;
        if (number is { } value && !IsStatus && IsUnit(afterNumber))
        {
            return Convert(value, afterNumber.Trim(), time, out sample);
        }

        if (bool.TryParse(text, out var truth))
        {
            sample = new(name, time, truth ? 1 : 0);
            return null;
        }

        if (
            !InModel
            && table.OtherWords != OtherWords.Refuse
            && (table.OtherWords == OtherWords.Note || text.Length > InputLimits.WordCharacters)
        )
        {
            sample = new(name, time, 0, "");
            return null;
        }

        if (!IsStatus && (InModel || table.OtherWords == OtherWords.Refuse))
        {
            return $"{DisplayText.Printable(name)}: '{Excerpt.Of(text)}' is not a number";
        }

        if (text.Length > InputLimits.WordCharacters)
        {
            return $"{DisplayText.Printable(name)}: the word '{Excerpt.Of(text)}' is longer than {InputLimits.WordCharacters} characters";
        }

        sample = new(name, time, 0, table.Words.Intern(text));
        return null;
    }

    /// <summary>Makes a sample of a value in the given unit.</summary>
    /// <returns>Why it cannot be one, or null.</returns>
    public string? Convert(double value, ReadOnlySpan<char> symbol, DateTime time, out Sample sample)
    {
        sample = new(name, time, value);
        if (symbol.IsEmpty || symbol.SequenceEqual(Symbol))
        {
            return null;
        }

        if (!symbol.SequenceEqual(_symbol))
        {
            _symbol = table.Words.Intern(symbol);
            _symbolUnit = UnitOfMeasure.Of(_symbol);
        }

        Symbol ??= Adopt(_symbol!, _symbolUnit!);
        var wanted = UnitOfMeasure.Of(Symbol);
        if (_symbolUnit!.Base != wanted.Base)
        {
            return $"{DisplayText.Printable(name)}: a value in {Excerpt.Of(symbol)} cannot be converted to {Excerpt.Of(Symbol)}";
        }

        sample = sample with { Value = _symbolUnit.Convert(value, wanted) };

        if (double.IsFinite(sample.Value))
        {
            return null;
        }

        return $"{DisplayText.Printable(name)}: the value is too large in {Symbol}";
    }

    /// <summary>A status such as 0x1F stays as it is written, since that is how the model lists it.</summary>
    public bool IsCode(ReadOnlySpan<char> text) => IsStatus && text is ['0', 'x' or 'X', ..];

    /// <summary>Whether a unit that a protocol declares can be checked against this channel's: we must know that one, or with none the declared one.</summary>
    public bool CanCompare(ReadOnlySpan<char> symbol) => !symbol.IsEmpty && UnitOfMeasure.IsKnown(Symbol ?? symbol);

    private string Adopt(string symbol, UnitOfMeasure unit)
    {
        // A temperature keeps its scale, which is no prefix.
        var adopted = unit.Zero != 0 || unit.Size == 1 ? symbol : unit.Base;
        if (InModel && (adopted != symbol || symbol == "K"))
        {
            var meaning = symbol == "K" ? "kelvin" : adopted;
            table.Warn?.Invoke(
                $"{name} has no unit in the model, so values in {symbol} are read as {meaning}; set its 'unit'"
            );
        }

        return adopted;
    }

    /// <summary>Whether this follows a number as a unit does. Multipliers such as the "Mil" of "3 Mil" do not.</summary>
    private bool IsUnit(ReadOnlySpan<char> afterNumber)
    {
        var symbol = afterNumber.Trim();
        return symbol.SequenceEqual(Symbol)
            || symbol.SequenceEqual(_symbol)
            || (
                symbol.Length is > 0 and <= 12
                && (
                    UnitOfMeasure.IsKnown(symbol)
                    || (
                        char.IsWhiteSpace(afterNumber[0])
                        && char.IsLetter(symbol[0])
                        && !symbol.Contains(' ')
                        && symbol is not ("k" or "M" or "G" or "Mil" or "Bil" or "Tri")
                    )
                )
            );
    }
}
