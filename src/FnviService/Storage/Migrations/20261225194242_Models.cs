using System;
using Microsoft.EntityFrameworkCore.Migrations;

#nullable disable

namespace FnviService.Storage.Migrations
{
    /// <inheritdoc />
    public partial class Models : Migration
    {
        /// <inheritdoc />
        protected override void Up(MigrationBuilder migrationBuilder)
        {
            migrationBuilder.AddColumn<string[]>(
                name: "models",
                schema: "fnvi",
                table: "jobs",
                type: "text[]",
                nullable: true);

            migrationBuilder.CreateTable(
                name: "models",
                schema: "fnvi",
                columns: table => new
                {
                    owner = table.Column<string>(type: "text", nullable: false),
                    hash = table.Column<string>(type: "text", nullable: false),
                    text = table.Column<string>(type: "text", nullable: false),
                    used_at = table.Column<DateTimeOffset>(type: "timestamp with time zone", nullable: false)
                },
                constraints: table =>
                {
                    table.PrimaryKey("pk_models", x => new { x.owner, x.hash });
                });
        }

        /// <inheritdoc />
        protected override void Down(MigrationBuilder migrationBuilder)
        {
            migrationBuilder.DropTable(
                name: "models",
                schema: "fnvi");

            migrationBuilder.DropColumn(
                name: "models",
                schema: "fnvi",
                table: "jobs");
        }
    }
}
