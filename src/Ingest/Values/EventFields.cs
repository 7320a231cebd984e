using System.Globalization;
using Sparewatch.Core.Inputs;

namespace Sparewatch.Ingest.Values;

/// <summary>An event's fields as text, from a row or a message. Absent ones are null.</summary>
internal sealed record EventFields
{
    public static readonly string[] Keys = ["block", "type", "id", "unit", "permanent", "message"];

    private const int MaxUnitNumber = 1_000_000;

    public string? Block { get; init; }

    public string? Type { get; init; }

    public string? Id { get; init; }

    public string? Unit { get; init; }

    public string? Permanent { get; init; }

    public string? Message { get; init; }

    /// <summary>Another field that reads like a type. With no type the event would pass for a failure, which may be the opposite of what was meant.</summary>
    public string? StrayType { get; init; }

    public static bool IsStrayType(ReadOnlySpan<char> name, ReadOnlySpan<char> text) =>
        IsTypeOtherThanFailure(text.Trim()) && !Keys.Contains(name.Trim().ToString(), StringComparer.OrdinalIgnoreCase);

    public static bool IsTypeOtherThanFailure(ReadOnlySpan<char> text) =>
        text.Equals("restored", StringComparison.OrdinalIgnoreCase)
        || text.Equals("switched", StringComparison.OrdinalIgnoreCase)
        || text.Equals("replaced", StringComparison.OrdinalIgnoreCase);

    /// <param name="field">Gives the text under one of <see cref="Keys"/>.</param>
    public static EventFields From(Func<string, string?> field)
    {
        string? Given(string key) => field(key)?.Trim() is { Length: > 0 } text ? text : null;

        return new()
        {
            Block = Given("block"),
            Type = Given("type"),
            Id = Given("id"),
            Unit = Given("unit"),
            Permanent = Given("permanent"),
            Message = Given("message"),
        };
    }

    /// <returns>Null when the fields make no event; <paramref name="fault"/> then says why.</returns>
    public BlockEvent? ToEvent(DateTime time, out string fault)
    {
        EventType? type = Type?.ToUpperInvariant() switch
        {
            null or "FAILURE" => EventType.Failure,
            "RESTORED" => EventType.Restored,
            "SWITCHED" => EventType.Switched,
            "REPLACED" => EventType.Replaced,
            _ => null,
        };
        bool? permanent = Permanent?.ToUpperInvariant() switch
        {
            null or "FALSE" or "NO" or "N" or "0" => false,
            "TRUE" or "YES" or "Y" or "1" => true,
            _ => null,
        };
        var isNumber = double.TryParse(Unit, NumberStyles.Float, CultureInfo.InvariantCulture, out var number);
        int? unit = isNumber && number is >= 0 and <= MaxUnitNumber && double.IsInteger(number) ? (int)number : null;
        fault = this switch
        {
            _ when type is null =>
                $"the event type '{Excerpt.Of(Type)}' is not failure, restored, switched or replaced",
            { Type: null, StrayType: not null } =>
                $"the event has no 'type', but '{Excerpt.Of(StrayType)}' reads like one; name that 'type', or add the type",
            _ when permanent is null => $"'permanent' must be true or false, but is '{Excerpt.Of(Permanent)}'",
            _ when isNumber && unit is null =>
                $"'unit' must be a name or a whole number from 0, but is '{Excerpt.Of(Unit)}'",
            { Unit: null } when type == EventType.Switched => "a switched event needs 'unit', the unit now active",
            { Block: null } when type == EventType.Switched => "a switched event needs its 'block'",
            { Id.Length: > InputLimits.WordCharacters }
            or { Block.Length: > InputLimits.WordCharacters }
            or { Unit.Length: > InputLimits.WordCharacters } =>
                $"the event's id, block or unit is longer than {InputLimits.WordCharacters} characters",
            _ => "",
        };

        if (fault.Length > 0)
        {
            return null;
        }

        return new BlockEvent(time, Block, type!.Value)
        {
            Id = Id,
            Unit = unit,
            UnitName = isNumber ? null : Unit,
            Permanent = permanent!.Value,
            Message = Shortened(Message),
        };
    }

    /// <summary>A failure must not go unannounced because its message is long, so the message is cut instead.</summary>
    private static string? Shortened(string? message)
    {
        const int kept = InputLimits.MessageCharacters - 1;

        if (message?.Length > InputLimits.MessageCharacters)
        {
            return message[..(char.IsLowSurrogate(message[kept]) ? kept - 1 : kept)] + "…";
        }

        return message;
    }
}
