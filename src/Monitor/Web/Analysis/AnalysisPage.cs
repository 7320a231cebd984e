using Microsoft.AspNetCore.Components;
using Sparewatch.Core.Structures;
using Sparewatch.Monitor.Analysis;

namespace Sparewatch.Monitor.Web.Analysis;

/// <summary>The result of an analysis with its charts drawn, and the elements of what was studied.</summary>
internal sealed record Answer(AnalysisResult Result, IReadOnlyList<Element> Elements)
{
    // A chart of this size fits beside its table.
    private const int ChartWidthPx = 760;
    private const int ChartHeightPx = 420;

    /// <summary>The SVG of each listing that has a chart, by the listing's key.</summary>
    public Dictionary<string, string> Charts { get; } =
        Result
            .Listings.Where(listing => listing.Chart is not null)
            .ToDictionary(listing => listing.Key, listing => listing.Chart!().ToSvg(ChartWidthPx, ChartHeightPx));
}

/// <summary>A page that runs an analysis again whenever a field changes. <see cref="AnalysisView"/> shows it.</summary>
public abstract class AnalysisPage : ComponentBase, IDisposable
{
    internal Calculation Calculation { get; } = new();

    internal Answer? Answer { get; private set; }

    /// <summary>These are kept after an error, so that the box that caused it can be cleared.</summary>
    internal IReadOnlyList<Element> Elements { get; private set; } = [];

    [Inject]
    internal Workbench Workbench { get; set; } = null!;

    public void Dispose()
    {
        Calculation.Dispose();
        GC.SuppressFinalize(this);
    }

    internal async Task RecalculateAsync()
    {
        await Calculation.RunAsync(Prepare, Show);
        StateHasChanged();
    }

    protected override Task OnInitializedAsync() => RecalculateAsync();

    /// <summary>Reads the page's fields, and gives the work to do on another thread.</summary>
    private protected abstract Func<CancellationToken, Answer> Prepare();

    private void Show(Answer? answer)
    {
        Answer = answer;
        if (answer is not null)
        {
            Elements = answer.Elements;
        }
    }
}
