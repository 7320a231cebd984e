using Sparewatch.Core.Inputs;

namespace Sparewatch.Monitor.Commands.Service;

/// <summary>Passes imported input on, and then the contacts that follow each asset's history.</summary>
/// <remarks>
/// The contacts are planned as of the asset's newest input. So a second import of the same files plans nothing anew,
/// and whatever a service has planned since then stays in force.
/// </remarks>
internal sealed class ImportedContacts(IInputSink importer, ReplayContacts contacts, DateTime now) : IInputSink
{
    private readonly Dictionary<string, DateTime> _historyEnds = [];

    public void Add(string asset, in Sample sample)
    {
        NoteTime(asset, sample.Time);
        importer.Add(asset, sample);
    }

    public void Add(string asset, BlockEvent blockEvent)
    {
        NoteTime(asset, blockEvent.Time);
        importer.Add(asset, blockEvent);
    }

    public void Reject(string place, string cause) => importer.Reject(place, cause);

    /// <summary>Call it after the last input. Past contacts are left out, as files have no arrival times.</summary>
    public void Plan()
    {
        foreach (var (asset, historyEnd) in _historyEnds.OrderBy(entry => entry.Value))
        {
            foreach (var contact in contacts.Of(asset).Where(contact => contact.End > historyEnd))
            {
                importer.Add(asset, contact with { Time = historyEnd });
            }
        }
    }

    /// <summary>A row with a mistyped year must not put every contact in the past.</summary>
    private void NoteTime(string asset, DateTime time)
    {
        if (time <= now)
        {
            _historyEnds[asset] = time;
        }
    }
}
