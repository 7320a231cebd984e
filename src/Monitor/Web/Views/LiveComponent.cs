using Microsoft.AspNetCore.Components;
using Sparewatch.Core.Models;
using Sparewatch.Core.Primitives;
using Sparewatch.Monitor.Web.Shell;

namespace Sparewatch.Monitor.Web.Views;

/// <summary>A page, or a part of one, that is drawn again with each new view of the live service or a replay.</summary>
public abstract class LiveComponent : ComponentBase
{
    // A chart that ends at the present must move on even when nothing is written.
    private const long ChartRefreshTicks = 5 * TimeSpan.TicksPerSecond;

    [CascadingParameter]
    private protected ViewData View { get; set; } = null!;

    [Inject]
    private protected CommandDispatcher Dispatcher { get; set; } = null!;

    private protected DateTime Now => View.Now;

    /// <summary>The fleet's forecast horizon as people read it, or a phrase if its models differ in that.</summary>
    private protected string HorizonText => CommonText(model => model.Horizon) ?? "the horizon";

    private protected string LeadTimeText => CommonText(model => model.LeadTime) ?? "the lead time";

    /// <summary>A version for <see cref="Query"/> that changes with the history, and every few seconds.</summary>
    private protected object HistoryVersion => (View.LastChange, Now.Ticks / ChartRefreshTicks);

    private protected string HorizonOf(string asset) => Durations.Rounded(View.ModelOf(asset).Horizon);

    private protected string LeadTimeOf(string asset) => Durations.Rounded(View.ModelOf(asset).LeadTime);

    /// <summary>A duration as people read it, if all models have the same.</summary>
    private protected string? CommonText(Func<AssetModel, TimeSpan> duration) =>
        View.Models.All.Select(duration).Distinct().ToList() is [var common] ? Durations.Rounded(common) : null;

    /// <summary>Makes the title of the browser's tab, which counts alarms since it may be all that is seen.</summary>
    private protected string Title(string name)
    {
        var title = $"{name} · Sparewatch";
        if (View.Replay is not null)
        {
            return $"REPLAY · {title}";
        }

        return View.Unacknowledged > 0 ? $"({View.Unacknowledged}) {title}" : title;
    }

    /// <summary>Call it while drawing. It gives the last result, and draws again when there is a newer one.</summary>
    private protected T? Query<T>(BackgroundQuery<T> query, object key, object version, Func<ViewData, T?> read)
        where T : class
    {
        // After a replay has jumped, the old result is wrong and not merely old, so its position is part of the key.
        var view = View;
        var position = view.Replay is null ? default : view.Now;
        query.Refresh((key, view.Reader, position), version, () => read(view), StateHasChanged);
        return query.Result;
    }
}
