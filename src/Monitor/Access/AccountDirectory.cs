using System.Net;
using Sparewatch.Monitor.Settings;

namespace Sparewatch.Monitor.Access;

/// <summary>The accounts now in force. When one is removed or changed, its open connections are ended.</summary>
internal sealed class AccountDirectory
{
    private readonly ILogger<PasswordCheck> _logger;
    private volatile Contents _contents;

    public AccountDirectory(IReadOnlyList<Account> accounts, ILogger<PasswordCheck> logger)
    {
        _logger = logger;
        _contents = ContentsOf(accounts, earlier: []);
    }

    /// <inheritdoc cref="PasswordCheck.FindAsync"/>
    public async Task<Caller?> FindAsync(string name, string password, IPAddress from, CancellationToken stop)
    {
        var contents = _contents;
        var caller = await contents.Passwords.FindAsync(name, password, from, stop);
        return caller is null ? null : caller with { Revoked = contents.Entries[name].Revocation.Token };
    }

    /// <summary>For one thread at a time.</summary>
    public void Replace(IReadOnlyList<Account> accounts)
    {
        var earlier = _contents.Entries;
        _contents = ContentsOf(accounts, earlier);
        foreach (var entry in earlier.Values.Except(_contents.Entries.Values))
        {
            entry.Revocation.Cancel();
        }
    }

    private static bool IsSame(Account first, Account second) =>
        first.Role == second.Role && first.Password.ToText() == second.Password.ToText();

    private Contents ContentsOf(IReadOnlyList<Account> accounts, Dictionary<string, Entry> earlier)
    {
        var entries = new Dictionary<string, Entry>();
        foreach (var account in accounts)
        {
            var isUnchanged = earlier.TryGetValue(account.Name, out var entry) && IsSame(entry.Account, account);
            entries[account.Name] = isUnchanged ? entry! : new Entry(account, new CancellationTokenSource());
        }

        return new Contents(new PasswordCheck(accounts, _logger), entries);
    }

    private sealed record Entry(Account Account, CancellationTokenSource Revocation);

    private sealed record Contents(PasswordCheck Passwords, Dictionary<string, Entry> Entries);
}
