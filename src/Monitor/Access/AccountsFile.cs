using System.Text;
using Sparewatch.Core.Primitives;
using Sparewatch.Ingest.Storage;
using Sparewatch.Ingest.Yaml;
using Sparewatch.Monitor.Settings;

namespace Sparewatch.Monitor.Access;

/// <summary>Reads and writes the file of names, roles and password hashes, with one account to a line.</summary>
internal static class AccountsFile
{
    private const int FormatVersion = 1;

    public static List<Account> Load(string path) =>
        SettingsFile.Load(path, FormatVersion, "accounts", Read, account => account.Name);

    /// <summary>Writes the file. Only its owner can read a new one; an existing one keeps its permissions.</summary>
    public static void Save(string path, IEnumerable<Account> accounts)
    {
        var content = Encoding.UTF8.GetBytes(Format(accounts));
        AtomicFile.Write(path, draft => WriteDraft(draft, content, path));
    }

    private static string Format(IEnumerable<Account> accounts)
    {
        var text = "# Written by 'sparewatch account'. To remove an account, delete its line.\n";
        text += $"version: {FormatVersion}\naccounts:\n";
        foreach (var account in accounts)
        {
            var name = account.Name.Replace("'", "''");
            var role = DisplayText.Name(account.Role);
            text += $"  - {{name: '{name}', role: {role}, password_hash: '{account.Password.ToText()}'}}\n";
        }

        return text;
    }

    /// <returns>The draft's length in bytes.</returns>
    private static long WriteDraft(string draft, byte[] content, string finalPath)
    {
        using var file = File.Create(draft);
        if (!OperatingSystem.IsWindows())
        {
            const UnixFileMode OwnerOnly = UnixFileMode.UserRead | UnixFileMode.UserWrite;
            File.SetUnixFileMode(draft, File.Exists(finalPath) ? File.GetUnixFileMode(finalPath) : OwnerOnly);
        }

        file.Write(content);
        return file.Length;
    }

    private static Account? Read(YamlValue item)
    {
        var keys = item.Mapping("name", "role", "password_hash");
        var name = keys.Required("name")?.Text();
        var role = keys.Required("role")?.Choice<Role>();
        var hashValue = keys.Required("password_hash");
        if (name is not null && Account.NameFault(name) is { } fault)
        {
            keys["name"]!.Error(fault);
        }

        var hash = PasswordHash.Parse(hashValue?.Scalar ?? "");
        if (hash is null)
        {
            // The error does not quote the value, since it may be the password itself.
            hashValue?.Error("password_hash must be a hash that 'sparewatch account' wrote");
        }

        if (name is null || role is null || hash is null)
        {
            return null;
        }

        return new Account(name, role.Value, hash);
    }
}
