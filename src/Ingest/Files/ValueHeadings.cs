using System.Text.RegularExpressions;
using Sparewatch.Core.Primitives;
using Sparewatch.Ingest.Files.Tables;
using Sparewatch.Ingest.Values;

namespace Sparewatch.Ingest.Files;

/// <summary>A column of values in a wide table.</summary>
/// <param name="Name">The channel's name, before any group qualifies it.</param>
/// <param name="Unit">The unit of measure that the heading gives, if any.</param>
internal readonly record struct ValueColumn(int Column, string Name, string? Unit);

/// <summary>Reads the channel and the unit of measure from the headings of a wide table's values.</summary>
internal sealed partial class ValueHeadings(Table table, ChannelTable channels)
{
    private const string HoboMark = "(LGR S/N:";

    /// <summary>Reads the headings of a wide table, and gives each column a channel of its own.</summary>
    public ValueColumn[] ReadAll(IReadOnlyList<int> columns)
    {
        if (!table.HasHeader)
        {
            return NameUnheadedColumns(columns);
        }

        ValueColumn[] values = [.. columns.Select(column => Read(column, prefixLength: 0))];
        var byName = values.ToLookup(value => value.Name);
        return [.. byName.SelectMany(sameName => TellApart([.. sameName])).OrderBy(value => value.Column)];
    }

    /// <summary>
    /// Reads a heading such as "voltage (mV)". The model may name the channel with its note or without.
    /// </summary>
    public ValueColumn Read(int column, int prefixLength)
    {
        var heading = table.Columns[column][prefixLength..];
        if (
            heading.Contains(HoboMark, StringComparison.Ordinal)
            && HoboHeading().Match(heading) is { Success: true } hobo
        )
        {
            return ReadHobo(column, hobo);
        }

        return WithStatedUnit(ReadPlain(column, heading), table.StatedUnit(column));
    }

    private ValueColumn ReadPlain(int column, string heading)
    {
        var (name, note) = Split(heading);
        if (channels.Match(heading) is { } whole)
        {
            return new(column, whole.Name, UnitWithinName(whole, note));
        }

        if (note is not null && UnitOfMeasure.IsKnown(note))
        {
            return new(column, channels.Match(name)?.Name ?? name, Unit: note);
        }

        if (channels.Match(name) is { } channel && channel.Symbol == note)
        {
            return new(column, channel.Name, Unit: null);
        }

        return new(column, heading, Unit: null);
    }

    /// <summary>
    /// Takes off a note in brackets, a unit after a comma, as in "Voltage, mV", or a degree, as in "Oil °F".
    /// </summary>
    private (string Name, string? Note) Split(string heading)
    {
        var lastSpace = heading.LastIndexOf(' ');
        var lastWord = heading[(lastSpace + 1)..];
        var endsInUnit =
            lastSpace > 0 && UnitOfMeasure.IsKnown(lastWord) && (heading[lastSpace - 1] == ',' || lastWord[0] == '°');
        if (!endsInUnit)
        {
            return Headings.Split(heading);
        }

        // With no brackets the last word may well belong to the name, so it stays unless the model leaves it out.
        var name = heading[..lastSpace].TrimEnd(',');
        return (channels.Match(name) is null ? heading : name, lastWord);
    }

    private ValueColumn ReadHobo(int column, Match heading)
    {
        var name = $"{heading.Groups["name"].Value} {heading.Groups["label"].Value}".Trim();
        var unit = heading.Groups["unit"].Success ? heading.Groups["unit"].Value : null;
        if (channels.Match(heading.Value) is { } whole)
        {
            return new(column, whole.Name, UnitWithinName(whole, unit));
        }

        var knownUnit = UnitOfMeasure.IsKnown(unit) ? unit : null;
        return WithStatedUnit(new(column, channels.Match(name)?.Name ?? name, knownUnit), unit);
    }

    /// <summary>
    /// A note that the model keeps in the channel's name may be a label, as in "Panel (A)". It is a unit only if it
    /// measures the same quantity as the model's unit.
    /// </summary>
    private string? UnitWithinName(Channel channel, string? note)
    {
        if (note is null || channel.Symbol is null)
        {
            return null;
        }

        var wanted = UnitOfMeasure.Of(channel.Symbol);
        var given = UnitOfMeasure.Of(note).Beside(wanted);
        if (given.Base != wanted.Base || given == wanted)
        {
            return null;
        }

        table.File.Warn($"'{Excerpt.Of(channel.Name)}' is converted from {note} to the model's {channel.Symbol}");
        return note;
    }

    /// <summary>
    /// Applies a text that is surely a unit, but one that we do not know. It must be the model's own.
    /// </summary>
    private ValueColumn WithStatedUnit(ValueColumn value, string? unit)
    {
        if (unit is null || UnitOfMeasure.IsKnown(unit))
        {
            return value;
        }

        if (channels.FindInModel(value.Name) is not { } channel)
        {
            return value with { Unit = unit };
        }

        if (channel.Symbol is null || UnitOfMeasure.InPlainText(channel.Symbol) == UnitOfMeasure.InPlainText(unit))
        {
            return value;
        }

        if (RowMayHoldDescriptions())
        {
            table.File.Warn(
                $"'{Excerpt.Of(unit)}' under '{Excerpt.Of(value.Name)}' is taken as a description, "
                    + $"so the values are read as {Excerpt.Of(channel.Symbol)}"
            );
            return value;
        }

        throw new BadInputException(
            $"{table.File.Name}: '{Excerpt.Of(value.Name)}' is in '{Excerpt.Of(unit)}', which cannot be "
                + $"converted to the model's '{Excerpt.Of(channel.Symbol)}'; if they are the same, spell them alike"
        );
    }

    /// <summary>Whether the row under the header has several texts, and none is a known unit or a ratio.</summary>
    private bool RowMayHoldDescriptions()
    {
        var texts = Enumerable.Range(0, table.Columns.Count).Select(table.StatedUnit).OfType<string>();
        var notOfTime = texts.Where(text => !TimeHeading.Describes(text)).ToList();
        return notOfTime.Count > 1 && !notOfTime.Exists(text => UnitOfMeasure.IsKnown(text) || text.Contains('/'));
    }

    /// <summary>
    /// Gives columns that would feed one channel their whole headings as names, or else numbers them.
    /// </summary>
    private IEnumerable<ValueColumn> TellApart(ValueColumn[] sameName)
    {
        if (sameName is not [var first, var second, ..])
        {
            return sameName;
        }

        if (channels.FindInModel(first.Name) is not null)
        {
            throw new BadInputException(
                $"{table.File.Name}: columns {first.Column + 1} and {second.Column + 1} "
                    + $"both hold '{first.Name}'; rename one"
            );
        }

        if (sameName.DistinctBy(value => table.Columns[value.Column]).Count() == sameName.Length)
        {
            // A single letter that tells columns apart is a label, as in "Probe (A)" and "Probe (B)".
            return sameName.Select(value =>
                value with
                {
                    Name = table.Columns[value.Column],
                    Unit = value.Unit?.Length > 1 ? value.Unit : null,
                }
            );
        }

        if (channels.IsForDraft)
        {
            var name = Excerpt.Of(first.Name);
            table.File.Warn(
                $"several columns are headed '{name}'; they are read as '{name} #1', '{name} #2' and so on"
            );
        }

        return sameName.Select((value, index) => value with { Name = $"{value.Name} #{index + 1}" });
    }

    /// <summary>
    /// With no header, a channel goes by its column's number. A model's only channel takes the only column.
    /// </summary>
    private ValueColumn[] NameUnheadedColumns(IReadOnlyList<int> columns)
    {
        ValueColumn[] values =
        [
            .. columns.Select(column => new ValueColumn(column, table.Columns[column], Unit: null)),
        ];
        if (channels.ModelChannelCount == 0 || values.Any(value => channels.FindInModel(value.Name) is not null))
        {
            table.File.Warn(
                "the file has no header row, so its channels go by their columns' numbers; name them with --columns"
            );
            return values;
        }

        if (values is [var only] && channels.ModelChannelCount == 1)
        {
            var name = channels.All.First(channel => channel.InModel).Name;
            table.File.Warn($"the file has no header row, so its values are taken as '{Excerpt.Of(name)}'");
            return [only with { Name = name }];
        }

        throw new BadInputException(
            $"{table.File.Name}: the file has no header row; name its columns, as in --columns time,voltage,current"
        );
    }

    /// <summary>HOBOware writes "Temp, °F (LGR S/N: 1001, SEN S/N: 1001, LBL: shed)".</summary>
    [GeneratedRegex(
        @"^(?<name>[^,]+?)(?:, (?<unit>.+?))? ?\(LGR S/N:.*?(?:LBL: (?<label>.*))?\)$",
        RegexOptions.NonBacktracking
    )]
    private static partial Regex HoboHeading();
}
