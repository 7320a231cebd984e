using Microsoft.AspNetCore.Components.Authorization;
using Sparewatch.Core.Inputs;
using Sparewatch.Monitor.Access;
using Sparewatch.Monitor.Service;
using Sparewatch.Monitor.Web.Views;

namespace Sparewatch.Monitor.Web.Shell;

/// <summary>A command that waits for the operator to confirm it.</summary>
/// <param name="Subject">What it is about.</param>
/// <param name="Effect">What confirming will do.</param>
internal sealed record PendingCommand(string Verb, string Subject, string Effect, OperatorCommand Command);

/// <summary>The one way from a browser tab to the journal. Hidden buttons are a courtesy; the checks are here.</summary>
internal sealed class CommandDispatcher(
    LiveService service,
    ViewSourceRegistry stage,
    AuthenticationStateProvider authentication
)
{
    public event Action? Changed;

    public Caller Caller { get; private set; } = new(null, MayOperate: false);

    /// <summary>Whether the tab shows a replay, or what is left of one.</summary>
    public bool InReplay { get; private set; }

    public bool MayCommand => Caller.MayOperate && !InReplay;

    public PendingCommand? Pending { get; private set; }

    public async Task SignInAsync() => Caller = Caller.Of((await authentication.GetAuthenticationStateAsync()).User);

    public void Turn(bool toReplay)
    {
        InReplay = toReplay;
        Pending = null;
    }

    /// <param name="order">Null withdraws the one that waits.</param>
    public void Propose(PendingCommand? order)
    {
        Pending = order;
        Changed?.Invoke();
    }

    /// <param name="command">Its name counts only where there are no accounts.</param>
    /// <returns>Why it was not carried out; null when it was.</returns>
    public async Task<string?> GiveAsync(OperatorCommand command)
    {
        await SignInAsync();
        if (!MayCommand)
        {
            return InReplay ? "A replay takes no commands." : "Only an operator may give commands.";
        }

        try
        {
            if (await service.ExecuteAsync(command with { By = Caller.Name ?? command.By }) is { } refusal)
            {
                return $"Not done: {refusal.Cause}.";
            }
        }
        catch (IOException error)
        {
            return $"Not done. {error.Message}";
        }

        await Task.Run(stage.Live.Refresh);
        Propose(null);
        return null;
    }
}
