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
        var feed = picture.Feed!;
        var input = picture.Status.Input;
        var now = picture.Now;
        var heard = $"last input {DisplayFormat.Ago(feed.LastInput, now)}";

        if (!feed.Ready)
        {
            return new("critical", "Feed down", feed.Reason ?? heard);
        }

        if (feed.Outputs.FirstOrDefault(output => output.Fault is not null) is { } held)
        {
            return new("warning", "Output held up", $"{held.Name}: {DisplayText.Printable(held.Fault!, 80)}");
        }

        if (input.RecentRejections is [.., var last] && now - last.Time < Recent)
        {
            return new("warning", "Input rejected", DisplayText.Printable(last.Cause, 80));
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

        if (now - feed.LastInput > picture.Model.StaleAfter)
        {
            return new("stale", "Feed silent", heard);
        }

        return new(
            "normal",
            "Receiving",
            input.UnknownChannels.Count == 0
                ? heard
                : $"{heard}; {DisplayText.Count(input.UnknownChannels.Count, "unknown channel")}"
        );
    }
}
