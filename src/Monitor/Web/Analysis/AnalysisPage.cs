using Microsoft.AspNetCore.Components;
using Sparewatch.Core.Structures;
using Sparewatch.Monitor.Analysis;

namespace Sparewatch.Monitor.Web.Analysis;

/// <summary>Findings with their charts drawn, and the elements of what was studied.</summary>
internal sealed record Answer(AnalysisResult Findings, IReadOnlyList<Element> Elements)
{
    public Dictionary<string, string> Charts { get; } =
        Findings
            .Listings.Where(listing => listing.Chart is not null)
            .ToDictionary(listing => listing.Key, listing => listing.Chart!().ToSvg(760, 420));
}

/// <summary>A page that asks one of the commands' questions again whenever a field changes. <see cref="AnalysisView"/> shows it.</summary>
public abstract class AnalysisPage : ComponentBase, IDisposable
{
    internal Calculation Calculation { get; } = new();

    internal Answer? Answer { get; private set; }

    /// <summary>Kept through an error, so that the box that caused it can be cleared.</summary>
    internal IReadOnlyList<Element> Elements { get; private set; } = [];

    [Inject]
    internal Workbench Bench { get; set; } = null!;

    public void Dispose()
    {
        Calculation.Dispose();
        GC.SuppressFinalize(this);
    }

    internal async Task AskAsync()
    {
        await Calculation.RunAsync(Prepare, answer => (Answer, Elements) = (answer, answer?.Elements ?? Elements));
        StateHasChanged();
    }

    protected override Task OnInitializedAsync() => AskAsync();

    private protected abstract Func<CancellationToken, Answer> Prepare();
}
