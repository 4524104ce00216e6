CREATE SCHEMA [sea]
GO
CREATE TYPE [dbo].[call_sign] FROM nvarchar(7) NOT NULL
GO
CREATE TYPE [dbo].[ids] AS TABLE (
    [id] int NOT NULL
)
GO
CREATE SEQUENCE [sea].[tickets] AS int START WITH 5 INCREMENT BY 2 MINVALUE 1 MAXVALUE 99 CYCLE NO CACHE
GO
CREATE TABLE [sea].[ships] (
    [id] int IDENTITY(10, 5) NOT NULL,
    [a]]b] nvarchar(max) COLLATE Latin1_General_BIN SPARSE NULL,
    [sign] [dbo].[call_sign] NOT NULL,
    [tons] decimal(9, 2) NOT NULL CONSTRAINT [no_tons] DEFAULT ((0)),
    [kilos] AS ([tons]*(1000)) PERSISTED,
    PRIMARY KEY CLUSTERED ([id]) WITH (FILLFACTOR = 80)
)
GO
CREATE UNIQUE NONCLUSTERED INDEX [heavy] ON [sea].[ships] ([tons] DESC) INCLUDE ([sign]) WHERE ([tons]>(9)) WITH (DATA_COMPRESSION = PAGE) ON [cold]
GO
CREATE NONCLUSTERED COLUMNSTORE INDEX [figures] ON [sea].[ships] ([tons])
GO
CREATE TABLE [dbo].[calls] (
    [ship] int MASKED WITH (FUNCTION = 'default()') NOT NULL,
    [since] datetime2(7) GENERATED ALWAYS AS ROW START HIDDEN NOT NULL,
    [until] datetime2(7) GENERATED ALWAYS AS ROW END NOT NULL,
    CONSTRAINT [one_call] PRIMARY KEY NONCLUSTERED ([ship]),
    PERIOD FOR SYSTEM_TIME ([since], [until])
) WITH (SYSTEM_VERSIONING = ON (HISTORY_TABLE = [dbo].[past]))
GO
ALTER TABLE [sea].[ships] WITH NOCHECK ADD CONSTRAINT [afloat] CHECK ([tons]>=(0))
GO
ALTER TABLE [sea].[ships] NOCHECK CONSTRAINT [afloat]
GO
ALTER TABLE [dbo].[calls] ADD CONSTRAINT [caller] FOREIGN KEY ([ship]) REFERENCES [sea].[ships] ([id]) ON DELETE SET DEFAULT
GO
CREATE SYNONYM [dbo].[vessels] FOR [sea].[ships]
GO
CREATE view [sea].[fleet] as select id from sea.ships
GO
CREATE TRIGGER [sea].[keep] ON [sea].[ships] AFTER DELETE AS ROLLBACK
GO
DISABLE TRIGGER [sea].[keep] ON [sea].[ships]
GO
EXEC sp_addextendedproperty N'MS_Description', N'the sea''s', N'SCHEMA', N'sea'
GO
EXEC sp_addextendedproperty N'MS_Description', N'weight', N'SCHEMA', N'sea', N'TABLE', N'ships', N'COLUMN', N'tons'
GO
GRANT UPDATE ([tons]) ON [sea].[ships] TO [clerk] WITH GRANT OPTION
GO
