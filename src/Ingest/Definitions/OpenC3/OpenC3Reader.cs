using System.Text.RegularExpressions;

namespace Sparewatch.Ingest.Definitions.OpenC3;

/// <summary>Reads the items with limits or coloured states from OpenC3's definitions of telemetry packets.</summary>
/// <remarks>
/// A later file may select and change what an earlier one defined, so nothing is final until the end.
/// </remarks>
internal sealed partial class OpenC3Reader(MissionDatabase database, DefinitionFiles files)
{
    /// <summary>A keyword that stands in the place of a partial that could not be read.</summary>
    public const string UnreadPartial = "(PARTIAL)";

    /// <summary>OpenC3 reserves this to join a target, a packet and an item.</summary>
    private const string Separator = "__";

    /// <summary>These say how packets are laid out, converted, shown or answered, and change no limit.</summary>
    private static readonly HashSet<string> IrrelevantKeywords =
    [
        .. """
            ACCESSOR ALLOW_SHORT CATCHALL CONVERTED_DATA DISABLED DISABLE_MESSAGES FORMAT_STRING HIDDEN IGNORE_OVERLAP
            KEY LIMITS_GROUP LIMITS_GROUP_ITEM LIMITS_RESPONSE META OBFUSCATE OVERFLOW OVERLAP POLY_READ_CONVERSION
            POLY_WRITE_CONVERSION PROCESSOR READ_CONVERSION SEG_POLY_READ_CONVERSION SEG_POLY_WRITE_CONVERSION
            SUBPACKET SUBPACKETIZER TEMPLATE TEMPLATE_BASE64 TEMPLATE_FILE VARIABLE_BIT_SIZE VIRTUAL WRITE_CONVERSION
            """.Split([' ', '\r', '\n'], StringSplitOptions.RemoveEmptyEntries),
    ];

    private readonly OrderedDictionary<string, Packet> _packets = new(StringComparer.OrdinalIgnoreCase);
    private string? _folderTarget;
    private Packet? _packet;
    private TelemetryItem? _item;
    private bool _isInCommand;
    private Statement? _openConversion;

    public static bool Recognises(string text) => PacketStatement().IsMatch(text);

    public void Read(DefinitionFile file)
    {
        // A plugin keeps a target's definitions in targets/NAME/cmd_tlm.
        var folder = new DirectoryInfo(file.Folder);
        _folderTarget = folder.Name == "cmd_tlm" ? folder.Parent?.Name : null;
        LeavePacket(isInCommand: false);
        foreach (var statement in Statement.Parse(new ErbTemplate(files, database).Read(file)))
        {
            try
            {
                Apply(statement);
            }
            catch (UnusableException unusable)
            {
                database.Skip(unusable, channel: null);
            }
        }

        if (_openConversion is not null)
        {
            database.Skip(
                _openConversion.Place,
                channel: null,
                "this conversion has no end, and hides what follows it"
            );
            _openConversion = null;
        }
    }

    public void Finish()
    {
        foreach (var (prefix, packet) in _packets)
        {
            database.AddScope(prefix);
            foreach (var (name, item) in packet.Items)
            {
                var channel = (prefix + name).Replace(ErbTemplate.Unknown, '…');
                item.AddTo(
                    database,
                    packet.Definition,
                    new DefinedParameter(channel, item.Definition.Place, packet.Path)
                );
            }
        }
    }

    [GeneratedRegex(
        @"^[ \t]*((TELEMETRY|COMMAND)[ \t].*(_ENDIAN\b|&|%>)|(SELECT_TELEMETRY|SELECT_COMMAND|LIMITS_GROUP)[ \t]|<%)",
        RegexOptions.Multiline | RegexOptions.IgnoreCase | RegexOptions.NonBacktracking
    )]
    private static partial Regex PacketStatement();

    private static string PrefixOf(string[] path) => string.Join(Separator, path) + Separator;

    private void Apply(Statement statement)
    {
        var keyword = statement.Keyword;
        if (_openConversion is not null || keyword.StartsWith("GENERIC_", StringComparison.Ordinal))
        {
            // The lines of a generic conversion are Ruby or Python.
            _openConversion ??= statement;
            if (keyword.EndsWith("_CONVERSION_END", StringComparison.Ordinal))
            {
                _openConversion = null;
            }
        }
        else if (keyword is "COMMAND" or "SELECT_COMMAND")
        {
            LeavePacket(isInCommand: true);
        }
        else if (keyword is "TELEMETRY" or "SELECT_TELEMETRY")
        {
            OpenPacket(statement);
        }
        else if (!_isInCommand && keyword.Length > 0 && !IrrelevantKeywords.Contains(keyword))
        {
            ApplyInPacket(statement);
        }
    }

    private void OpenPacket(Statement statement)
    {
        LeavePacket(isInCommand: false);
        if (statement.Arguments is not [var written, var name, ..])
        {
            throw statement.Unusable($"{statement.Keyword} needs a target and a packet");
        }

        var target = Statement.IsComputed(written) ? _folderTarget : written;
        string[] path = target is null ? [name] : [target, name];
        var prefix = PrefixOf(path);
        database.Name ??= target;
        if (statement.Keyword == "TELEMETRY")
        {
            if (_packets.Remove(prefix, out var earlier) && !Statement.IsComputed(name))
            {
                database.Skip(earlier.Definition.Place, channel: null, $"{statement.Place} defines this packet again");
            }

            _packets.Add(prefix, new Packet(statement, path));
        }

        _packet = _packets.GetValueOrDefault(prefix)
            ?? throw statement.Unusable("this packet is not defined; give the file that defines it first");
    }

    private void ApplyInPacket(Statement statement)
    {
        var keyword = statement.Keyword;
        if (keyword is "LIMITS" or "STATE" or "UNITS" or "DESCRIPTION")
        {
            if (_item is null && keyword is "LIMITS" or "STATE")
            {
                throw statement.Unusable($"this {keyword} belongs to no item that could be read");
            }

            _item?.Apply(statement);
            return;
        }

        // If this defines another item, the statements after it must not reach the last one.
        var mayDefineItem =
            keyword.Contains("ITEM", StringComparison.Ordinal)
            || keyword.EndsWith("STRUCTURE", StringComparison.Ordinal);
        if (mayDefineItem || keyword == UnreadPartial || Statement.IsComputed(keyword))
        {
            _item = null;
        }

        switch (keyword)
        {
            case "ITEM" or "ID_ITEM" or "ARRAY_ITEM" or "APPEND_ITEM" or "APPEND_ID_ITEM" or "APPEND_ARRAY_ITEM":
                DefineItem(statement);
                break;
            case "SELECT_ITEM":
                _item = FindItem(statement);
                break;
            case "DELETE_ITEM":
                FindItem(statement);
                _packet?.Items.Remove(statement.Argument(0));
                break;
            case "STRUCTURE" or "APPEND_STRUCTURE":
                throw statement.Unusable("the items of a structure are not read");
            case UnreadPartial:
                break;
            case var _ when Statement.IsComputed(keyword):
                throw statement.Unusable("ERB code writes this line, and is never run");
            default:
                throw statement.Unusable($"'{keyword}' is not a keyword of telemetry definitions");
        }
    }

    private void DefineItem(Statement statement)
    {
        var name = statement.Arguments is [var first, ..] ? first : throw statement.Unusable("this item has no name");
        if (_packet is null)
        {
            throw statement.Unusable("this item belongs to no packet that could be read");
        }

        // Two names that ERB computes may look alike here, and each is to be listed.
        if (Statement.IsComputed(name) && _packet.Items.ContainsKey(name))
        {
            name = $"{first} ({_packet.Items.Count})";
        }

        _item = _packet.Items[name] = new TelemetryItem(statement);
    }

    private TelemetryItem FindItem(Statement statement)
    {
        var name = statement.Argument(0);
        return _packet?.Items.GetValueOrDefault(name) ?? throw statement.Unusable($"the item '{name}' is not defined");
    }

    private void LeavePacket(bool isInCommand)
    {
        _packet = null;
        _item = null;
        _isInCommand = isInCommand;
    }

    private sealed record Packet(Statement Definition, string[] Path)
    {
        public OrderedDictionary<string, TelemetryItem> Items { get; } = new(StringComparer.OrdinalIgnoreCase);
    }
}
