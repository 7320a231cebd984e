using System.CommandLine;
using Sparewatch.Core.Models;
using Sparewatch.Core.Primitives;
using Sparewatch.Ingest.Files;
using Sparewatch.Ingest.Values;

namespace Sparewatch.Monitor.Commands.Inputs;

/// <summary>The options of every command that reads telemetry or event files.</summary>
internal sealed class FileOptions
{
    private readonly Option<string> _asset = SharedOptions.Text(
        "--asset",
        "name",
        "The asset of rows that name none. Default: the model's name; among several, of that with no assets."
    );
    private readonly Option<string> _zone = SharedOptions.Text(
        "--zone",
        "zone",
        "The zone of times that name none, such as Europe/Berlin or +03:00. Default: UTC."
    );
    private readonly Option<string> _dateOrder = Choice<DateOrder>(
        "--date-order",
        "How to read 01/02/2026 or 26.01.31, when the file does not show it."
    );
    private readonly Option<string> _timeUnit = Choice<TimeUnit>(
        "--time-unit",
        "What times written as numbers count. Default: told from their size."
    );
    private readonly Option<string> _decimal = Choice<DecimalMark>(
        "--decimal",
        "The decimal mark, when the file does not show it."
    );
    private readonly Option<string> _encoding = SharedOptions.Text(
        "--encoding",
        "name",
        "The code page of a file that is not Unicode, such as windows-1251."
    );
    private readonly Option<string> _sheet = SharedOptions.Text(
        "--sheet",
        "name",
        "The one sheet of a workbook to read."
    );
    private readonly Option<string> _timeColumn = SharedOptions.Text(
        "--time-column",
        "heading",
        "The column of the time, or of the time of day beside --date-column."
    );
    private readonly Option<string> _dateColumn = SharedOptions.Text(
        "--date-column",
        "heading",
        "The column of the date, when the time of day has its own."
    );
    private readonly Option<string> _assetColumn = SharedOptions.Text(
        "--asset-column",
        "heading",
        "The column that names the asset."
    );
    private readonly Option<string> _assetCase = Choice<AssetCase>(
        "--asset-case",
        "Whether SAT-1 and sat-1 are one asset (ignore) or two (keep)."
    );
    private readonly Option<string> _columns = SharedOptions.Text(
        "--columns",
        "headings",
        "The headings of a file that has none, such as time,voltage,current."
    );
    private readonly Option<string[]> _where = new("--where")
    {
        Description = "Read only the rows with severity=ERROR,FATAL, say, or with severity!=INFO; may be repeated.",
        HelpName = "condition",
    };
    private readonly Option<string> _channelColumn = SharedOptions.Text(
        "--channel-column",
        "heading",
        "The column that names the channel, in a table with a row for each sample."
    );
    private readonly Option<string> _valueColumn = SharedOptions.Text(
        "--value-column",
        "heading",
        "The column of the value, in a table with a row for each sample."
    );
    private readonly Option<string[]> _hexadecimal = new("--hexadecimal")
    {
        Description = "A channel whose cells are hexadecimal with no 0x; may be repeated.",
        HelpName = "channel",
    };

    public void AddTo(Command command)
    {
        AddEventOptionsTo(command);
        command.AddOptions(_channelColumn, _valueColumn, _hexadecimal);
    }

    /// <summary>Adds the options for files that have dates and assets, but no channels.</summary>
    public void AddEventOptionsTo(Command command) =>
        command.AddOptions([
            _asset,
            _zone,
            _dateOrder,
            _timeUnit,
            _decimal,
            _encoding,
            _sheet,
            _timeColumn,
            _dateColumn,
            _assetColumn,
            _assetCase,
            _columns,
            _where,
        ]);

    /// <summary>Adds only the options about a file's format and rows, for files that have no dates or assets.</summary>
    public void AddFormatOptionsTo(Command command) =>
        command.AddOptions(_decimal, _encoding, _sheet, _columns, _where);

    /// <summary>The options as given. Warnings go to the command's standard error.</summary>
    public ReadOptions Read(ParseResult parsed)
    {
        var asset = parsed.GetValue(_asset);
        if (asset is not null && Names.AssetFault(asset) is { } fault)
        {
            throw new BadInputException($"--asset: {fault}");
        }

        var terminal = new Terminal(parsed.InvocationConfiguration.Output, parsed.InvocationConfiguration.Error);
        return new ReadOptions
        {
            Asset = asset,
            Zone = parsed.GetValue(_zone) is { } zone ? Zones.Find(zone) : null,
            DateOrder = ParseChoice<DateOrder>(parsed.GetValue(_dateOrder)),
            TimeUnit = ParseChoice<TimeUnit>(parsed.GetValue(_timeUnit)),
            DecimalMark = ParseChoice<DecimalMark>(parsed.GetValue(_decimal)),
            Encoding = parsed.GetValue(_encoding) is { } encoding ? TextDecoding.FindByName(encoding) : null,
            Sheet = parsed.GetValue(_sheet),
            TimeColumn = parsed.GetValue(_timeColumn),
            DateColumn = parsed.GetValue(_dateColumn),
            AssetColumn = parsed.GetValue(_assetColumn),
            AssetCase = ParseChoice<AssetCase>(parsed.GetValue(_assetCase)),
            ChannelColumn = parsed.GetValue(_channelColumn),
            ValueColumn = parsed.GetValue(_valueColumn),
            Columns = parsed.GetValue(_columns)?.Split(',', StringSplitOptions.TrimEntries) ?? [],
            HexadecimalChannels = parsed.GetValue(_hexadecimal) ?? [],
            Where = [.. (parsed.GetValue(_where) ?? []).Select(RowCondition.Parse)],
            Warn = terminal.Warn,
        };
    }

    private static Option<string> Choice<T>(string name, string description)
        where T : struct, Enum
    {
        var option = new Option<string>(name) { Description = description };
        return option.AcceptOnlyFromAmong([.. Enum.GetValues<T>().Select(WordFor)]);
    }

    private static T? ParseChoice<T>(string? text)
        where T : struct, Enum => text is null ? null : Enum.GetValues<T>().First(choice => WordFor(choice) == text);

    private static string WordFor<T>(T choice)
        where T : struct, Enum => DisplayText.Name(choice).Replace('_', '-');
}
