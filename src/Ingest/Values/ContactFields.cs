using Sparewatch.Core.Inputs;

namespace Sparewatch.Ingest.Values;

/// <summary>The fields that only a contact event has, as text. A field that is absent is null.</summary>
internal sealed record ContactFields(string? Start, string? End, string? Station, string? Cancelled)
{
    public static readonly string[] Keys = ["start", "end", "station", "cancelled"];

    public static bool IsContact(string? type) => "contact".Equals(type, StringComparison.OrdinalIgnoreCase);

    /// <summary>Reads the American spelling too, since a cancellation that was ignored would plan the contact.</summary>
    public static ContactFields From(Func<string, string?> field) =>
        new(field("start"), field("end"), field("station"), field("cancelled") ?? field("canceled"));

    /// <summary>Adds these fields to an event of the type contact.</summary>
    /// <returns>Null when they make no contact; <paramref name="fault"/> then says why.</returns>
    public BlockEvent? AddTo(BlockEvent report, EventTimeReader readTime, out string fault)
    {
        var start = readTime.ReadField("the contact's 'start'", Start, out var startFault);
        var end = readTime.ReadField("the contact's 'end'", End, out var endFault);
        var isCancelled = EventFields.ParseFlag(Cancelled);
        var contact = report with
        {
            Block = null,
            Start = start,
            End = end,
            Station = Station,
            Cancelled = isCancelled == true,
        };
        var flagFault = isCancelled is null
            ? $"'cancelled' must be true or false, but is '{Excerpt.Of(Cancelled)}'"
            : null;
        fault = startFault ?? endFault ?? flagFault ?? contact.ContactFault() ?? "";
        return fault.Length == 0 ? contact : null;
    }
}
