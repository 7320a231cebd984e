using System.Globalization;
using Sparewatch.Core.Inputs;

namespace Sparewatch.Ingest.Values;

/// <summary>An event's fields as text, from a row or a message. A field that is absent is null.</summary>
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

    /// <summary>
    /// The name of another field whose text reads like a type, such as "restored". An event with no type counts as a
    /// failure, which may then be the opposite of what was meant.
    /// </summary>
    public string? StrayType { get; init; }

    /// <summary>Null unless the event is a contact.</summary>
    public ContactFields? Contact { get; init; }

    /// <summary>Null unless the event is maintenance.</summary>
    public MaintenanceFields? Maintenance { get; init; }

    /// <summary>Reads the event's further times, such as a contact's start. By default they are in UTC.</summary>
    public EventTimeReader ReadTime { get; init; } = ReadUtc;

    public static bool IsStrayType(ReadOnlySpan<char> name, ReadOnlySpan<char> text) =>
        IsTypeOtherThanFailure(text.Trim()) && !Keys.Contains(name.Trim().ToString(), StringComparer.OrdinalIgnoreCase);

    public static bool IsTypeOtherThanFailure(ReadOnlySpan<char> text) =>
        text.Equals("restored", StringComparison.OrdinalIgnoreCase)
        || text.Equals("switched", StringComparison.OrdinalIgnoreCase)
        || text.Equals("replaced", StringComparison.OrdinalIgnoreCase);

    /// <param name="field">Gives the text under a key.</param>
    public static EventFields From(Func<string, string?> field)
    {
        string? TextOrNull(string key) => field(key)?.Trim() is { Length: > 0 } text ? text : null;

        return new()
        {
            Block = TextOrNull("block"),
            Type = TextOrNull("type"),
            Id = TextOrNull("id"),
            Unit = TextOrNull("unit"),
            Permanent = TextOrNull("permanent"),
            Message = TextOrNull("message"),
            Contact = ContactFields.IsContact(TextOrNull("type")) ? ContactFields.From(TextOrNull) : null,
            Maintenance = MaintenanceFields.IsMaintenance(TextOrNull("type"))
                ? MaintenanceFields.From(TextOrNull)
                : null,
        };
    }

    /// <returns>Null when the fields make no event; <paramref name="fault"/> then says why.</returns>
    public BlockEvent? ToEvent(DateTime time, out string fault)
    {
        var type = ParseType();
        var permanent = ParseFlag(Permanent);
        var unitIsNumber = double.TryParse(Unit, NumberStyles.Float, CultureInfo.InvariantCulture, out var number);
        var unitIsIndex = unitIsNumber && number is >= 0 and <= MaxUnitNumber && double.IsInteger(number);
        fault = FindFault(type, permanent, unitIsBadNumber: unitIsNumber && !unitIsIndex) ?? "";
        if (fault.Length > 0)
        {
            return null;
        }

        var report = new BlockEvent(time, Block, type!.Value)
        {
            Id = Id,
            Unit = unitIsIndex ? (int)number : null,
            UnitName = unitIsNumber ? null : Unit,
            Permanent = permanent!.Value,
            Message = Shorten(Message),
        };
        if (Maintenance is not null)
        {
            return Maintenance.AddTo(report, ReadTime, out fault);
        }

        return Contact is null ? report : Contact.AddTo(report, ReadTime, out fault);
    }

    /// <returns>False for no text, and null for text that is neither true nor false.</returns>
    public static bool? ParseFlag(string? text) =>
        text?.ToUpperInvariant() switch
        {
            null or "FALSE" or "NO" or "N" or "0" => false,
            "TRUE" or "YES" or "Y" or "1" => true,
            _ => null,
        };

    private static string? ReadUtc(string text, out DateTime time)
    {
        var fault = new TimeParser(TimeZoneInfo.Utc).Read(text, out time);
        return fault == TimeFault.None ? null : TimeParser.Explain(fault, text, "time_unit", "date_order");
    }

    private EventType? ParseType() =>
        Type?.ToUpperInvariant() switch
        {
            null or "FAILURE" => EventType.Failure,
            "RESTORED" => EventType.Restored,
            "SWITCHED" => EventType.Switched,
            "REPLACED" => EventType.Replaced,
            "CONTACT" => EventType.Contact,
            "MAINTENANCE" => EventType.Maintenance,
            _ => null,
        };

    private string? FindFault(EventType? type, bool? permanent, bool unitIsBadNumber)
    {
        if (type is null)
        {
            return $"the event type '{Excerpt.Of(Type)}' is not failure, restored, switched, replaced, contact or maintenance";
        }

        if (Type is null && StrayType is not null)
        {
            return $"the event has no 'type', but '{Excerpt.Of(StrayType)}' reads like one; "
                + "name that 'type', or add the type";
        }

        if (permanent is null)
        {
            return $"'permanent' must be true or false, but is '{Excerpt.Of(Permanent)}'";
        }

        if (unitIsBadNumber)
        {
            return $"'unit' must be a name or a whole number from 0, but is '{Excerpt.Of(Unit)}'";
        }

        if (type == EventType.Switched && Unit is null)
        {
            return "a switched event needs 'unit', the unit now active";
        }

        if (type == EventType.Switched && Block is null)
        {
            return "a switched event needs its 'block'";
        }

        if (IsTooLong(Id) || IsTooLong(Block) || IsTooLong(Unit))
        {
            return $"the event's id, block or unit is longer than {InputLimits.MaxWordCharacters} characters";
        }

        return null;
    }

    private static bool IsTooLong(string? name) => name?.Length > InputLimits.MaxWordCharacters;

    /// <summary>Cuts a long message, because rejecting the event would leave a failure unannounced.</summary>
    private static string? Shorten(string? message)
    {
        if (message is null || message.Length <= InputLimits.MaxMessageCharacters)
        {
            return message;
        }

        // The cut leaves room for the ellipsis, and must not split a surrogate pair.
        var length = InputLimits.MaxMessageCharacters - 1;
        if (char.IsLowSurrogate(message[length]))
        {
            length--;
        }

        return message[..length] + "…";
    }
}
