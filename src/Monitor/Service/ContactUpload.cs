using System.Text.Json.Serialization;
using Sparewatch.Core.Contacts;
using Sparewatch.Core.Inputs;
using Sparewatch.Core.Primitives;
using Sparewatch.Ingest.Contacts;

namespace Sparewatch.Monitor.Service;

/// <summary>What a plan of contacts held, and what of it was left out.</summary>
/// <param name="Contacts">How many contacts it planned, moved or confirmed.</param>
internal sealed record ContactUploadResult(
    [property: JsonPropertyName("assets")] IReadOnlyList<string> Assets,
    [property: JsonPropertyName("contacts")] int Contacts,
    [property: JsonPropertyName("cancelled")] int Cancelled,
    [property: JsonPropertyName("warnings")] IReadOnlyList<string> Warnings
)
{
    public string Describe()
    {
        var whose = Assets is [var only] ? only : DisplayText.Count(Assets.Count, "asset");
        var cancelled = Cancelled == 0 ? "" : $", and {Cancelled} cancelled";
        return $"{DisplayText.Count(Contacts, "contact")} planned for {whose}{cancelled}.";
    }
}

/// <summary>Turns a file of contacts into one command for each asset of a running service.</summary>
/// <param name="by">The operator's name.</param>
internal sealed class ContactUpload(MonitorReader reader, string by)
{
    /// <summary>The asset of contacts that name none. By default it is the only asset, or the model's name.</summary>
    public string? Asset { get; init; }

    public bool ReplacesPlan { get; init; }

    /// <summary>When the plan was made, if that was before now. It does not undo what has been planned since.</summary>
    public DateTime? MadeAt { get; init; }

    /// <summary>What the reader of the file had to assume, to which this adds what it leaves out.</summary>
    public List<string> Warnings { get; } = [];

    /// <param name="execute">Carries out a command, and returns why it could not.</param>
    /// <exception cref="BadInputException">No asset took its contacts.</exception>
    public async Task<ContactUploadResult> ApplyAsync(ContactFile file, Func<OperatorCommand, Task<string?>> execute)
    {
        var taken = new List<OperatorCommand>();
        foreach (var command in CommandsOf(file))
        {
            if (await ExecuteAsync(command, execute, taken.Count) is { } refusal)
            {
                Warnings.Add($"{file.Name}: {DisplayText.Printable(command.Asset)}: {refusal}");
            }
            else
            {
                taken.Add(command);
            }
        }

        if (taken.Count == 0)
        {
            throw new BadInputException(Warnings.LastOrDefault() ?? $"{file.Name} lists no contact");
        }

        var reports = taken.SelectMany(command => command.Contacts!).ToList();
        var cancelled = reports.Count(report => report.Cancelled);
        return new([.. taken.Select(command => command.Asset)], reports.Count - cancelled, cancelled, Warnings);
    }

    /// <param name="done">How many assets have taken their contacts already.</param>
    private static async Task<string?> ExecuteAsync(
        OperatorCommand command,
        Func<OperatorCommand, Task<string?>> execute,
        int done
    )
    {
        try
        {
            return await execute(command);
        }
        catch (IOException error) when (done > 0)
        {
            var progress =
                $"The plan reached {DisplayText.Count(done, "asset")} and stopped at {DisplayText.Printable(command.Asset)}";
            throw new IOException($"{progress}; it is safe to send it again. {error.Message}", error);
        }
    }

    private List<OperatorCommand> CommandsOf(ContactFile file)
    {
        var watched = reader.AssetIds();
        var defaultAsset = Asset ?? DefaultAmong(watched);
        var assets = file.StatedAssets.Concat(watched).Append(defaultAsset).OfType<string>().Distinct();
        var plans = assets
            .Select(asset => (Asset: asset, Listed: file.Of(asset, isDefault: asset == defaultAsset)))
            .Where(plan => plan.Listed.Count > 0)
            .ToList();
        var unclaimed = file.All.Except(plans.SelectMany(plan => plan.Listed)).Count();
        if (unclaimed > 0)
        {
            Warnings.Add(
                $"{file.Name}: {DisplayText.Count(unclaimed, "contact")} left out, for naming no asset that is watched; "
                    + "name the asset in the file, or with the upload"
            );
        }

        return plans.ConvertAll(plan => CommandOf(plan.Asset, plan.Listed, file));
    }

    private string? DefaultAmong(List<string> watched)
    {
        if (watched is [var only])
        {
            return only;
        }

        var name = reader.Models.Default?.Name;
        return watched.Count == 0 || watched.Exists(asset => asset == name) ? name : null;
    }

    private OperatorCommand CommandOf(string asset, List<ListedContact> listed, ContactFile file)
    {
        var now = reader.Now;
        var reports = listed.ConvertAll(contact => contact.Report);
        var ahead = reports
            .Where(report => !report.Cancelled && report.End > now)
            .OrderBy(report => report.Start)
            .ToList();
        var over = reports.Count(report => !report.Cancelled) - ahead.Count;
        if (ahead.Count == 0 && over > 0)
        {
            Warnings.Add($"{file.Name}: every contact of {DisplayText.Printable(asset)} is already over");
        }

        if (ahead.Count > ContactPlan.MaxPending)
        {
            Warnings.Add(
                $"{file.Name}: a plan holds {DisplayText.Count(ContactPlan.MaxPending, "contact")} ahead, so those of "
                    + $"{DisplayText.Printable(asset)} from {DisplayText.Time(ahead[ContactPlan.MaxPending].Start!.Value)} on are left out"
            );
        }

        // A contact that is over is of no use, unless it moves one that the plan still has ahead.
        var pendingIds = reader
            .ContactsOf(asset)
            ?.Where(known => known.End > now)
            .Select(known => known.Id)
            .ToHashSet();
        var movedToPast = reports.Where(report =>
            report.End <= now && report.Id is not null && pendingIds?.Contains(report.Id) == true
        );
        var cancellations = reports.Where(report => report.Cancelled);
        return new OperatorCommand(OperatorAction.Plan, asset, by)
        {
            Contacts = [.. cancellations.Union(movedToPast), .. ahead.Take(ContactPlan.MaxPending)],
            ReplacesPlan = ReplacesPlan,
            At = MadeAt,
        };
    }
}
