using Sparewatch.Core.Inputs;
using Sparewatch.Core.Primitives;

namespace Sparewatch.Ingest.Values;

/// <summary>A channel as input names it, with what the model says about its values.</summary>
internal sealed class Channel(string name, ChannelTable table)
{
    /// <summary>A longer text after a number is not taken for a new unit. It is a rule of thumb.</summary>
    private const int MaxSymbolCharacters = 12;

    /// <summary>Bounds the memory. A real channel has one or two codes for no reading.</summary>
    private const int MaxSuspectedCodes = 32;

    // The unit of the last converted value is kept, since the next value nearly always has the same.
    private string? _lastSymbol;
    private UnitOfMeasure? _lastUnit;
    private string? _missingFault;
    private Dictionary<double, double>? _suspectedCodes;

    public string Name => name;

    public bool InModel { get; init; }

    /// <summary>If the model lacks this channel, the model's channel that differs only in case and spaces.</summary>
    public Channel? LooseMatch { get; init; }

    /// <summary>Whether the model takes its values as words.</summary>
    public bool IsStatus { get; init; }

    /// <summary>
    /// The unit of measure that values are converted to. It is the model's, or else the first one in the input,
    /// without its prefix.
    /// </summary>
    public string? Symbol { get; set; }

    /// <summary>The unit of measure that the model gives, if any.</summary>
    public string? ModelSymbol { get; init; }

    /// <summary>The numbers, as the input writes them, that stand for no reading.</summary>
    public double[] MissingCodes { get; init; } = [];

    /// <summary>Why one of the <see cref="MissingCodes"/> makes no sample.</summary>
    public string MissingFault =>
        _missingFault ??= $"{DisplayText.Printable(name)}: the value is one that the model lists as 'missing'";

    /// <summary>Whether a file's cells for this channel are to be read as hexadecimal numbers.</summary>
    public bool IsHexadecimal { get; set; }

    /// <summary>What the present file's cells for this channel show of being hexadecimal.</summary>
    public HexadecimalSigns HexadecimalSigns { get; } = new();

    public bool IsMissingCode(double value) => MissingCodes.Length > 0 && MissingCodes.Contains(value);

    /// <summary>
    /// For a draft: if the input wrote this sample's value as a usual code for no reading, that code.
    /// </summary>
    public double? SuspectedCodeOf(double value) =>
        _suspectedCodes is not null && _suspectedCodes.TryGetValue(value, out var code) ? code : null;

    /// <summary>Makes a sample of a text on its own, where nothing else shows what a comma means.</summary>
    /// <returns>Why no sample can be made, or null.</returns>
    public string? Read(ReadOnlySpan<char> text, DateTime time, out Sample sample)
    {
        text = text.Trim();
        if (!NumberText.TryRead(text, out var number) || number is { IsAmbiguous: true, Mark: DecimalMark.Comma })
        {
            return Read(text, number: null, afterNumber: default, time, out sample);
        }

        if (number.Length == text.Length && !IsCode(text))
        {
            return Convert(number.Value, symbol: default, time, out sample);
        }

        return Read(text, number.Value, text[number.Length..], time, out sample);
    }

    /// <summary>Makes a sample of a text that is no plain number: a number with a unit, a Boolean or a word.</summary>
    /// <param name="number">The number that the text starts with, if any.</param>
    /// <returns>Why no sample can be made, or null.</returns>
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

        return ReadWord(text, time, out sample);
    }

    private string? ReadWord(ReadOnlySpan<char> text, DateTime time, out Sample sample)
    {
        sample = default;
        var isTooLong = text.Length > InputLimits.MaxWordCharacters;
        var takesAnyWord = !InModel && table.OtherWords != OtherWords.Refuse;
        if (takesAnyWord && (table.OtherWords == OtherWords.Note || isTooLong))
        {
            sample = new(name, time, 0, "");
            return null;
        }

        if (!IsStatus && !takesAnyWord)
        {
            return $"{DisplayText.Printable(name)}: '{Excerpt.Of(text)}' is not a number";
        }

        if (isTooLong)
        {
            return $"{DisplayText.Printable(name)}: the word '{Excerpt.Of(text)}' "
                + $"is longer than {InputLimits.MaxWordCharacters} characters";
        }

        sample = new(name, time, 0, table.Words.Intern(text));
        return null;
    }

    /// <summary>Makes a sample of a value in the given unit.</summary>
    /// <returns>Why no sample can be made, or null.</returns>
    public string? Convert(double value, ReadOnlySpan<char> symbol, DateTime time, out Sample sample)
    {
        if (IsMissingCode(value))
        {
            sample = default;
            return MissingFault;
        }

        var fault = ConvertUnit(value, symbol, time, out sample);
        if (table.IsForDraft && UsualMissingCodes.Contains(value))
        {
            NoteSuspectedCode(value, sample.Value);
        }

        return fault;
    }

    private void NoteSuspectedCode(double code, double converted)
    {
        _suspectedCodes ??= [];
        if (_suspectedCodes.Count < MaxSuspectedCodes)
        {
            _suspectedCodes[converted] = code;
        }
    }

    private string? ConvertUnit(double value, ReadOnlySpan<char> symbol, DateTime time, out Sample sample)
    {
        sample = new(name, time, value);
        if (symbol.IsEmpty || symbol.SequenceEqual(Symbol))
        {
            return null;
        }

        if (!symbol.SequenceEqual(_lastSymbol))
        {
            _lastSymbol = table.Words.Intern(symbol);
            _lastUnit = UnitOfMeasure.Of(_lastSymbol);
        }

        Symbol ??= AdoptUnit(_lastSymbol!, _lastUnit!);
        var wanted = UnitOfMeasure.Of(Symbol);
        var given = _lastUnit!.Beside(wanted);
        if (given.Base != wanted.Base)
        {
            return $"{DisplayText.Printable(name)}: a value in {Excerpt.Of(symbol)} "
                + $"cannot be converted to {Excerpt.Of(Symbol)}";
        }

        sample = sample with { Value = given.Convert(value, wanted) };

        if (double.IsFinite(sample.Value))
        {
            return null;
        }

        return $"{DisplayText.Printable(name)}: the value is too large in {Symbol}";
    }

    /// <summary>Whether this is a status such as 0x1F, which stays a word because the model lists it so.</summary>
    public bool IsCode(ReadOnlySpan<char> text) => IsStatus && text is ['0', 'x' or 'X', ..];

    /// <summary>
    /// Whether a unit that a protocol declares can be checked against this channel's unit. The channel's unit must be
    /// a known one. If the channel has none yet, the declared unit must be.
    /// </summary>
    public bool CanCompare(ReadOnlySpan<char> symbol) => !symbol.IsEmpty && UnitOfMeasure.IsKnown(Symbol ?? symbol);

    /// <summary>Chooses the unit of a channel that has none, from the first unit in the input.</summary>
    private string AdoptUnit(string symbol, UnitOfMeasure unit)
    {
        // A temperature keeps its scale, because a scale is not a prefix.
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

    /// <summary>Whether the text after a number is a unit. A multiplier, as in "3 Mil", is not.</summary>
    private bool IsUnit(ReadOnlySpan<char> afterNumber)
    {
        var symbol = afterNumber.Trim();
        if (symbol.SequenceEqual(Symbol) || symbol.SequenceEqual(_lastSymbol))
        {
            return true;
        }

        if (UnitOfMeasure.IsKnown(symbol))
        {
            return true;
        }

        if (symbol.Length is 0 or > MaxSymbolCharacters)
        {
            return false;
        }

        var isSeparateWord =
            char.IsWhiteSpace(afterNumber[0]) && char.IsLetter(symbol[0]) && !symbol.ContainsAnyInRange('\0', ' ');
        return isSeparateWord && symbol is not ("k" or "M" or "G" or "Mil" or "Bil" or "Tri");
    }
}
