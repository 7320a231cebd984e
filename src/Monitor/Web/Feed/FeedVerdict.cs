using Sparewatch.Core.Primitives;
using Sparewatch.Monitor.Web.Parts;
using Sparewatch.Monitor.Web.Views;

namespace Sparewatch.Monitor.Web.Feed;

/// <summary>The worst thing that can be said of the data feed, in a word and a phrase.</summary>
internal sealed record FeedVerdict(string Tone, string Word, string Detail)
{
    private const int MaxDetailCharacters = 80;

    /// <summary>A rejection older than this is history, not a present fault.</summary>
    private static readonly TimeSpan MaxRejectionAge = TimeSpan.FromMinutes(15);

    /// <param name="view">A view of the live service, since a replay has no feed.</param>
    public static FeedVerdict Of(ViewData view)
    {
        var feed = view.Feed!;
        var input = view.Status.Input;
        var now = view.Now;
        var heard = $"last input {DisplayFormat.Ago(feed.LastInput, now)}";

        if (!feed.Ready)
        {
            return new("critical", "Feed down", feed.Reason ?? heard);
        }

        if (feed.Outputs.FirstOrDefault(output => output.Fault is not null) is { } held)
        {
            var fault = DisplayText.Printable(held.Fault!, MaxDetailCharacters);
            return new("warning", "Output held up", $"{held.Name}: {fault}");
        }

        if (input.RecentRejections is [.., var last] && now - last.Time < MaxRejectionAge)
        {
            return new("warning", "Input rejected", DisplayText.Printable(last.Cause, MaxDetailCharacters));
        }

        if (input.Accepted == 0 && input.Unknown + input.Unmatched + input.Rejected > 0)
        {
            return new("warning", "Nothing matches", "no input fits the model");
        }

        if (feed.ClockOffsets is [var offset, ..])
        {
            return new("warning", "Clock offset", $"{offset.Asset} may send local time");
        }

        if (feed.LastInput is null)
        {
            return new("unknown", "No data yet", "waiting for the first message");
        }

        if (now - feed.LastInput > view.Models.All.Min(model => model.StaleAfter))
        {
            var assets = view.Status.Assets;
            var isAsPlanned = assets.All(asset => asset.Contacts is [var next, ..] && next.Start > now);
            return isAsPlanned && assets.Any(asset => !asset.Stale)
                ? new("normal", "Between contacts", heard)
                : new("stale", "Feed silent", heard);
        }

        var unknownChannels = input.UnknownChannels.Count;
        var detail = unknownChannels == 0 ? heard : $"{heard}; {DisplayText.Count(unknownChannels, "unknown channel")}";
        return new("normal", "Receiving", detail);
    }
}
