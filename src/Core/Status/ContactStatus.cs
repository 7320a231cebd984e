using System.Text.Json.Serialization;
using Sparewatch.Core.Contacts;
using Sparewatch.Core.Inputs;

namespace Sparewatch.Core.Status;

/// <summary>A contact of an asset's plan, and what became of it.</summary>
/// <remarks>Users' programs read this record as JSON. Add keys, but never rename or remove one.</remarks>
internal sealed record ContactStatus(
    [property: JsonPropertyName("id")] string? Id,
    [property: JsonPropertyName("start")] DateTime Start,
    [property: JsonPropertyName("end")] DateTime End,
    [property: JsonPropertyName("station")] string? Station,
    [property: JsonPropertyName("outcome")] ContactOutcome Outcome
)
{
    public static List<ContactStatus> AllOf(ContactPlan? plan) => plan?.Contacts.ConvertAll(Of) ?? [];

    public Contact ToContact() => new(Start, End, Station) { Id = Id };

    /// <summary>The event that takes this contact out of the plan.</summary>
    public BlockEvent ToCancellation() =>
        new(Time: default, Block: null, EventType.Contact)
        {
            Id = Id,
            Start = Start,
            End = End,
            Station = Station,
            Cancelled = true,
        };

    private static ContactStatus Of(PlannedContact planned)
    {
        var contact = planned.Contact;
        return new(contact.Id, contact.Start, contact.End, contact.Station, planned.Outcome);
    }
}
