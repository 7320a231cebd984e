using Microsoft.AspNetCore.Components;
using Sparewatch.Monitor.Web.Shell;

namespace Sparewatch.Monitor.Web.Views;

/// <summary>A page, or a part of one, that is drawn again with each new picture. It cannot tell a replay from the live service unless it asks.</summary>
public abstract class LiveComponent : ComponentBase
{
    [CascadingParameter]
    private protected ViewData View { get; set; } = null!;

    [Inject]
    private protected CommandDispatcher Dispatcher { get; set; } = null!;

    private protected DateTime Now => View.Now;

    /// <summary>For the browser's tab, which may be all that is in sight.</summary>
    private protected string Title(string name) =>
        $"{(View.Replay is not null ? "REPLAY · " : View.Unacknowledged > 0 ? $"({View.Unacknowledged}) " : "")}{name} · Sparewatch";

    /// <summary>Call it while drawing. It gives the last answer, and draws again when there is a newer one.</summary>
    private protected T? Fetched<T>(Fetch<T> fetch, object question, object version, Func<ViewData, T?> read)
        where T : class
    {
        // After a replay has jumped, the old answer is wrong and not merely old. Live, the clock is left to the version.
        var picture = View;
        fetch.Want(
            (question, picture.Reader, picture.Replay is null ? default : picture.Now),
            version,
            () => read(picture),
            StateHasChanged
        );
        return fetch.Answer;
    }

    /// <summary>A version that changes with the history, and every few seconds for charts whose edge is the clock.</summary>
    private protected object Lately() => (View.LastChange, Now.Ticks / (5 * TimeSpan.TicksPerSecond));
}
