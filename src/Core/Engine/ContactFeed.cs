using Sparewatch.Core.Contacts;
using Sparewatch.Core.Inputs;
using Sparewatch.Core.Primitives;

namespace Sparewatch.Core.Engine;

/// <summary>Gives an asset its contacts in a replay of files, a part at a time, since years would not fit its plan.</summary>
internal sealed class ContactFeed(FleetEngine engine, string asset, IEnumerable<BlockEvent> contacts)
{
    /// <summary>The next part follows when the one before this is used up, so the plan never holds more than two.</summary>
    private const int PartSize = ContactPlan.MaxPending / 4;

    private readonly Queue<BlockEvent> _waiting = new(contacts.OrderBy(contact => contact.Start));
    private DateTime _nextPartAt;
    private DateTime _lastPartEndsAt;

    /// <summary>Call it before the asset takes input of this time.</summary>
    public void AdvanceTo(DateTime time)
    {
        while (_waiting.Count > 0 && _nextPartAt <= time)
        {
            var part = new List<BlockEvent>();
            while (part.Count < PartSize && _waiting.TryDequeue(out var contact))
            {
                // Contacts from before the asset's first input were not watched, and would only take up room.
                if (contact.End > time || engine.Find(asset) is not null)
                {
                    part.Add(contact);
                }
            }

            var clock = engine.Find(asset) is null ? time : _nextPartAt;
            engine.Execute(clock, new OperatorCommand(OperatorAction.Plan, asset, "the replay") { Contacts = part });
            _nextPartAt = Times.Later(clock, _lastPartEndsAt);
            _lastPartEndsAt = part.LastOrDefault()?.End ?? clock;
        }
    }
}
