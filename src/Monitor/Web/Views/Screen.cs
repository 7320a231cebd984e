using Microsoft.AspNetCore.Components;
using Sparewatch.Monitor.Web.Shell;

namespace Sparewatch.Monitor.Web.Views;

/// <summary>A page, or a part of one, that is drawn again with each new picture. It cannot tell a replay from the live service unless it asks.</summary>
public abstract class Screen : ComponentBase
{
    [CascadingParameter]
    private protected Picture Picture { get; set; } = null!;

    [Inject]
    private protected Desk Desk { get; set; } = null!;

    private protected DateTime Now => Picture.Now;

    /// <summary>For the browser's tab, which may be all that is in sight.</summary>
    private protected string Title(string name) =>
        $"{(Picture.Replay is not null ? "REPLAY · " : Picture.Unacknowledged > 0 ? $"({Picture.Unacknowledged}) " : "")}{name} · Sparewatch";

    /// <summary>Call it while drawing. It gives the last answer, and draws again when there is a newer one.</summary>
    private protected T? Fetched<T>(Fetch<T> fetch, object question, object version, Func<Picture, T?> read)
        where T : class
    {
        // After a replay has jumped, the old answer is wrong and not merely old. Live, the clock is left to the version.
        var picture = Picture;
        fetch.Want((question, picture.Watch, picture.Replay is null ? default : picture.Now), version, () => read(picture), StateHasChanged);
        return fetch.Answer;
    }

    /// <summary>A version that changes with the history, and every few seconds for charts whose edge is the clock.</summary>
    private protected object Lately() => (Picture.LastChange, Now.Ticks / (5 * TimeSpan.TicksPerSecond));
}
