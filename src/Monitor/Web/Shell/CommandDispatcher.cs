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

/// <summary>Passes a browser tab's commands to the service.</summary>
/// <remarks>Screens hide the buttons that a caller may not use, but the permission is checked here.</remarks>
internal sealed class CommandDispatcher(
    LiveService service,
    ViewSourceRegistry sources,
    AuthenticationStateProvider authentication
)
{
    public event Action? Changed;

    public Caller Caller { get; private set; } = new(null, MayOperate: false);

    /// <summary>Whether the tab shows a replay, even one that has ended.</summary>
    public bool InReplay { get; private set; }

    public bool MayCommand => Caller.MayOperate && !InReplay;

    public PendingCommand? Pending { get; private set; }

    public async Task SignInAsync()
    {
        var state = await authentication.GetAuthenticationStateAsync();
        Caller = Caller.Of(state.User);
    }

    public void SetReplayMode(bool inReplay)
    {
        InReplay = inReplay;
        Pending = null;
    }

    /// <summary>Asks the operator to confirm a command. Null withdraws the one that waits.</summary>
    public void Propose(PendingCommand? command)
    {
        Pending = command;
        Changed?.Invoke();
    }

    /// <param name="command">Its name counts only where there are no accounts.</param>
    /// <returns>Why it was not carried out; null when it was.</returns>
    public async Task<string?> ExecuteAsync(OperatorCommand command)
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

        await Task.Run(sources.Live.Refresh);
        Propose(null);
        return null;
    }
}
