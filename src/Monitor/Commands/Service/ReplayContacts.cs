using Sparewatch.Core.Inputs;
using Sparewatch.Core.Primitives;
using Sparewatch.Ingest.Contacts;
using Sparewatch.Ingest.Files;

namespace Sparewatch.Monitor.Commands.Service;

/// <summary>Hands the contacts of <c>--contacts</c> to the assets of a replay or an import.</summary>
/// <param name="defaultAsset">The asset of contacts that name none.</param>
internal sealed class ReplayContacts(IEnumerable<string> paths, ReadOptions options, string defaultAsset)
{
    private readonly List<ContactFile> _files =
    [
        .. paths.Select(path => ContactFile.Read(path, options, from: null, DateTime.UtcNow)),
    ];

    private readonly HashSet<ListedContact> _claimed = [];

    public List<BlockEvent> Of(string asset)
    {
        var listed = _files.SelectMany(file => file.Of(asset, isDefault: asset == defaultAsset)).ToList();
        _claimed.UnionWith(listed);
        return [.. listed.Select(contact => contact.Report).Where(report => !report.Cancelled)];
    }

    public void WarnOfUnclaimed(Terminal terminal)
    {
        foreach (var file in _files)
        {
            var unclaimed = file.All.Count(contact => !_claimed.Contains(contact));
            if (file.All.Count == 0)
            {
                terminal.Warn($"{file.Name} lists no contact");
            }
            else if (unclaimed > 0)
            {
                terminal.Warn(
                    $"{file.Name}: {DisplayText.Count(unclaimed, "contact")} left out, for naming no asset of the input; "
                        + "name the asset in the file, or set --asset"
                );
            }
        }
    }
}
