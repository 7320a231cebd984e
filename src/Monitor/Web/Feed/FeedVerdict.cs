using Sparewatch.Core.Primitives;
using Sparewatch.Monitor.Web.Parts;
using Sparewatch.Monitor.Web.Views;

namespace Sparewatch.Monitor.Web.Feed;

/// <summary>The worst thing that can be said of the data feed, in a word and a phrase.</summary>
internal sealed record FeedVerdict(string Tone, string Word, string Detail)
{
    /// <summary>A rejection older than this is history, not a present fault.</summary>
    private static readonly TimeSpan Recent = TimeSpan.FromMinutes(15);

    /// <param name="picture">Of the live service.</param>
    public static FeedVerdict Of(ViewData picture)
    {
        var (feed, input, now) = (picture.Feed!, picture.Status.Input, picture.Now);
        var heard = $"last input {DisplayFormat.Ago(feed.LastInput, now)}";
        return !feed.Ready ? new("critical", "Feed down", feed.Reason ?? heard)
            : feed.Outputs.FirstOrDefault(output => output.Fault is not null) is { } held ? new("warning", "Output held up", $"{held.Name}: {DisplayText.Printable(held.Fault!, 80)}")
            : input.RecentRejections is [.., var last] && now - last.Time < Recent ? new("warning", "Input rejected", DisplayText.Printable(last.Cause, 80))
            : input.Accepted == 0 && input.Unknown + input.Unmatched + input.Rejected > 0 ? new("warning", "Nothing matches", "no input fits the model")
            : feed.ClockOffsets is [var offset, ..] ? new("warning", "Clock offset", $"{offset.Asset} may send local time")
            : feed.LastInput is null ? new("unknown", "No data yet", "waiting for the first message")
            : now - feed.LastInput > picture.Model.StaleAfter ? new("stale", "Feed silent", heard)
            : new("normal", "Receiving", input.UnknownChannels.Count == 0 ? heard : $"{heard}; {DisplayText.Count(input.UnknownChannels.Count, "unknown channel")}");
    }
}
